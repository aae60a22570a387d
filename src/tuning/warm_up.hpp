#pragma once

#include <optional>

#include "tuning/chart.hpp"

namespace morantail {

/// Sweeps on the final ladder until the chains have forgotten their start, and meanwhile makes all rungs cost
/// the same. It changes a setup's pace and problems, but never its weights.
class WarmUp {
 public:
  WarmUp() = default;
  /// For a run whose walkers are already on its ladders.
  explicit WarmUp(const Plan& plan) : pace_{.gait = GaitTuning(plan.gait)} {}
  /// Gives every slot of the ladders a walker.
  WarmUp(const Brief& brief, const Setup& setup, Pace pace, Walkers& walkers);

  [[nodiscard]] std::int64_t sweeps(const Brief& brief) const;
  /// The setup for the next round, or for the measurement once `is_over`.
  Setup learn(const Brief& brief, Setup setup, const Round& round, const Walkers& walkers);
  [[nodiscard]] bool is_over() const { return over_; }
  [[nodiscard]] static std::string awaited() { return "round trips"; }

  static void fields(auto& self, auto& archive) {
    archive(self.pace_, self.usage_, self.trips_, self.sweeps_, self.cold_, self.over_);
  }

 private:
  void balance(const Brief& brief, Plan& plan, const Tally& round, const Walkers& walkers);

  Pace pace_;
  std::vector<Usage> usage_;  ///< by rung
  std::array<std::int64_t, 2> trips_{};
  std::int64_t sweeps_ = 0;
  bool cold_ = false;
  bool over_ = false;
};

}  // namespace morantail
