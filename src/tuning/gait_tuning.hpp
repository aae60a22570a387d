#pragma once

#include <span>
#include <vector>

#include "measure/tally.hpp"
#include "moves/gait.hpp"

namespace morantail {

/// Learns the gait of the shakes, zone by zone. Each kind gets the step at which about a third pass, and a
/// share of the effort that follows its progress per effort.
class GaitTuning {
 public:
  GaitTuning() = default;
  explicit GaitTuning(Gait gait) : gait_(std::move(gait)) {}

  [[nodiscard]] const Gait& gait() const { return gait_; }
  /// `rows` is about the most of a history.
  void learn(const Tally& round, int rows);

  static void fields(auto& self, auto& archive) { archive(self.gait_, self.records_, self.widest_); }

 private:
  struct Record {
    Shaken at_this_step{};
    double tried = 0;  ///< these three forget the past
    double progress = 0;
    double effort = 0;

    void add(const Shaken& more);
    static void fields(auto& self, auto& archive) {
      archive(self.at_this_step, self.tried, self.progress, self.effort);
    }
  };

  static void adapt(Gait::Zone& zone, std::span<Record> records);

  Gait gait_;
  std::vector<Record> records_;  ///< in the order of a tally's shakes
  int widest_ = 0;
};

}  // namespace morantail
