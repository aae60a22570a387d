#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/numeric.hpp"

namespace morantail {

/// The sampler's own grid, on which a history's score is the whole number W = 1 … w_max + 1.
///
/// A count of steps is its own W. Any other score has no known size, so the marks are scores that were seen,
/// and W is 1 plus the number of marks below it.
struct Marks {
  int w_max = 0;  ///< W = w_max + 1 is all that lies higher
  bool scored = false;
  std::vector<double> scores{};
  double ceiling = infinity;  ///< a history ends once its score is above this

  [[nodiscard]] int w_of(double score) const {
    if (!scored) return static_cast<int>(std::min(score, w_max + 1.0));
    return 1 + static_cast<int>(std::lower_bound(scores.begin(), scores.end(), score) - scores.begin());
  }
  /// The highest and the lowest score at a W, as far as the marks tell.
  [[nodiscard]] double highest_at(int w) const { return scored ? scores[std::min(w, w_max) - 1] : w; }
  [[nodiscard]] double lowest_at(int w) const;

  /// Returns how many of them are new.
  int add(std::span<const double> marks);
  /// A score's grid can only be shortened.
  void resize(int new_w_max);
  /// Makes this score the last mark and the ceiling.
  void end_at(double score);

  static void fields(auto& self, auto& archive) {
    archive(self.w_max, self.scored, self.scores, self.ceiling);
  }
};

/// As a mark, this leaves the score itself above it.
inline double just_below(double score) { return std::nextafter(score, -infinity); }

}  // namespace morantail
