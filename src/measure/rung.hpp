#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "process/outcome.hpp"

namespace morantail {

/// The law that a replica samples, the fair one times a weight, and the moves by which it does.
struct Rung {
  std::vector<double> log_weight;  ///< by level if it seeks the right tail, and otherwise by W
  bool seeks_left = false;
  /// By bin, about what its histories weigh. Empty if they all weigh the same.
  std::vector<double> usual_log_weight{};
  bool tilted = false;  ///< its rows have the tilted law in place of the fair one

  double pull = 0;  ///< of the beacons: ln w for each unit of their depth
  double home_log_weight = 0;
  double top_log_weight = 0;

  std::int64_t edits = 0;  ///< a sweep begins with so many edits and shakes, and goes on with regrow
  int early_rows = 16;     ///< half of the rare rows that edits propose go to the first so many
  std::array<int, 3> redraw_counts{1, 1, 1};
  /// Where it seeks few steps: ln of w(W) / W, by which an edit knows early that it has failed.
  std::vector<double> edit_bound{};

  [[nodiscard]] double log_weight_of(const Outcome& outcome) const {
    return log_weight[seeks_left ? outcome.w : outcome.level] - (tilted ? outcome.log_ratio : 0);
  }

  /// How much more than that it weighs for having come toward a beacon. Its counts are thinned by as much, so
  /// all but the moves and the swaps see a rung without beacons.
  [[nodiscard]] double lift(const Outcome& outcome) const {
    const double log_depth = outcome.beacon[seeks_left ? 0 : 1];
    return log_depth > 0
               ? std::max(pull * log_depth - log_weight[seeks_left ? outcome.w : outcome.level], 0.0)
               : 0;
  }
  [[nodiscard]] double lifted_log_weight(const Outcome& outcome) const {
    return log_weight_of(outcome) + lift(outcome);
  }
  /// What the rails are compared with: the same, relative to the tilted law if the rung has that.
  [[nodiscard]] double height_of(const Outcome& outcome) const {
    return log_weight[seeks_left ? outcome.w : outcome.level] + lift(outcome);
  }
};

}  // namespace morantail
