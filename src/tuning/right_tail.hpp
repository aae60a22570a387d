#pragma once

#include <vector>

#include "base/numeric.hpp"

/// The right tail as a survey or the scout has found it.
namespace morantail {

/// How far past a depth a tuned range goes, in ln P, so that an error of the survey never leaves it short.
double safety_margin(double log_depth);

struct RightTail {
  std::vector<double> depth{};  ///< −ln P of W or more, by W = 1 … w_max + 1. It stays level past a wall.
  int wall = 0;                 ///< a W that many histories have reached and hardly any passed, or 0

  [[nodiscard]] int w_max() const { return length(depth) - 2; }
  /// The last W that histories reach.
  [[nodiscard]] int end() const { return wall > 0 ? std::min(wall, w_max()) : w_max(); }
  /// Of the depth, over the last quarter of the range.
  [[nodiscard]] double slope() const;
  /// A longer range goes on with that slope.
  void resize(int w_max);
  /// ln of the weights under which the variance at the end is least, by W = 1 … w_max.
  [[nodiscard]] std::vector<double> profile() const;
};

}  // namespace morantail
