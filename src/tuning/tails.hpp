#pragma once

#include <vector>

#include "base/numeric.hpp"

/// The tails as a survey or the scouts have found them. A *profile* is ln of the weights that make the
/// histogram flat, by W: about −ln P of W or more on the right of the median, and ln P of W or less on its
/// left.
namespace morantail {

/// How far past a depth a tuned range goes, in ln P, so that an error of the survey never leaves it short.
double safety_margin(double log_depth);

/// Marks at a few quantiles of the scores beyond the last mark, which are in order. Each leaves the score
/// that it was made from on the side of home, so that an atom is followed by an empty W, which the weights
/// then lean toward.
std::vector<double> marks_among(const std::vector<double>& scores, bool right);
inline constexpr int scores_for_marks = 24;  ///< six of them lie beyond the last of those marks

struct RightTail {
  std::vector<double> log_depth{};  ///< −ln P of W or more, by W = 1 … w_max + 1. It stays level past a wall.
  int wall = 0;                     ///< a W that many histories have reached and hardly any passed, or 0

  [[nodiscard]] int w_max() const { return length(log_depth) - 2; }
  /// The last W that histories reach.
  [[nodiscard]] int end() const { return wall > 0 ? std::min(wall, w_max()) : w_max(); }
  /// Of the depth, over the last quarter of the range.
  [[nodiscard]] double slope() const;
  /// A longer range goes on with that slope.
  void resize(int w_max);
  /// A longer range that ends at this depth.
  void extend(int w_max, double last_depth);
  /// ln of the weights under which the variance at the end is least, by W = 1 … w_max.
  [[nodiscard]] std::vector<double> profile() const;

  static void fields(auto& self, auto& archive) { archive(self.log_depth, self.wall); }
};

struct LeftTail {
  std::vector<double> log_p{};  ///< by W below home
  std::vector<double> log_cdf{};
  std::vector<double> profile{};  ///< likewise
  int end = 1;                    ///< the lowest W that enough excursions have reached
  bool reached_goal = true;       ///< that is at the depth asked for, or the lowest possible

  static void fields(auto& self, auto& archive) {
    archive(self.log_p, self.log_cdf, self.profile, self.end, self.reached_goal);
  }
};

}  // namespace morantail
