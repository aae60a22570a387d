#pragma once

#include <span>
#include <vector>

namespace morantail {

/// A second way into a tail, which weights on the score would not find: one that loses to another way early
/// on, or that the score does not show at all. The weights read how far a history has come toward a beacon,
/// beside its score.
///
/// A beacon is a normal law for a history's numbers, with a mean and a variance for each. How far a history
/// has come is the log-likelihood ratio S of that law, told as a depth: −ln of the fair chance of so high an
/// S.
struct Beacon {
  bool right = true;  ///< the tail that it leads into
  int width = 1;      ///< number i is at position i % width of row i / width
  std::vector<double> linear{};
  std::vector<double> square{};     ///< S = Σ linear · z + square · z² / 2
  std::vector<double> cumulants{};  ///< ln of the fair mean of e^λS, for λ in equal steps up to 1
  double log_depth = 0;             ///< of the beacon's own typical history; none counts as further
  double discount = 0;              ///< −ln of its share of the tail, by which it is wanted less

  /// No variance may be below 1.
  static Beacon of(std::span<const double> means, std::span<const double> variances, bool right = true,
                   int width = 1);
  [[nodiscard]] double variance(std::size_t i) const { return 1 / (1 - square[i]); }
  [[nodiscard]] double mean(std::size_t i) const { return linear[i] * variance(i); }

  /// `z` may end early.
  [[nodiscard]] double statistic(std::span<const double> z) const;
  [[nodiscard]] double depth_at(double statistic) const;
  [[nodiscard]] double depth_of(std::span<const double> z) const;

  static void fields(auto& self, auto& archive) {
    archive(self.right, self.width, self.linear, self.square, self.cumulants, self.log_depth, self.discount);
  }
};

}  // namespace morantail
