#pragma once

#include <span>

#include "tuning/chart.hpp"
#include "tuning/heat.hpp"

namespace morantail {

/// Sends the heated scouts to the end of one tail. A way that they find, and that may count, becomes a
/// beacon, with which that tail must be surveyed again. Their estimates also check the result.
class Heating {
 public:
  Heating() = default;
  Heating(Chart chart, bool right) : chart_(std::move(chart)), right_(right) {}

  /// They need a score of a user's own, with few enough numbers to learn a beacon for.
  static bool is_possible(const Brief& brief, const Chart& chart);

  [[nodiscard]] std::vector<Heat> heats() const;
  Chart learn(const Brief& brief, std::span<const Find> finds);

  [[nodiscard]] bool is_right() const { return right_; }
  [[nodiscard]] bool has_new_beacons() const { return has_new_beacons_; }
  [[nodiscard]] static std::string awaited() { return "the heated scouts"; }
  static void fields(auto& self, auto& archive) { archive(self.chart_, self.right_); }

 private:
  /// The score that they are to get past, and its depth by the survey: infinite if that never got there.
  [[nodiscard]] Sighting goal() const;
  [[nodiscard]] double log_depth_at(int w) const;
  [[nodiscard]] bool is_hidden(const Find& find) const;
  [[nodiscard]] bool needs_beacon(const Brief& brief, const Find& find, double log_depth) const;

  Chart chart_;
  bool right_ = true;
  bool has_new_beacons_ = false;
};

}  // namespace morantail
