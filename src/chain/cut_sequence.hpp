#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "morantail/process.hpp"

namespace morantail {

/// Chooses where regrow cuts a history, sweep by sweep.
///
/// Taken alone, each cut is the Gibbs step: y is uniform below w(W), and the rows up to the first s with
/// w(s + 1) > y are kept. But successive y are not independent. They lie on rails, a factor of 2 apart in w,
/// and every rail that a history crosses on its way up is cut exactly once before any lower one. The chain
/// thus walks depth first through a tree in which histories split in two at each rail. Taking the luck out of
/// the number of branches halves the variance. docs/method.md shows that the weights stay exact.
class CutSequence {
 public:
  CutSequence() = default;

  /// Draws the rails, and which are still to be cut, from their stationary law given W.
  CutSequence(const std::vector<double>& level, int w, Row& random) : pending_(random.bits()) {
    const double above_rail = -std::log2(1 - random.uniform() / 2);
    offset_ = above_rail - level[w] - std::floor(above_rail - level[w]);
  }

  /// The number of rows to keep of a history that ends at `w`.
  int cut(const std::vector<double>& level, int w, Row& random) {
    const int skipped = std::countr_zero(pending_ | top_bit);
    pending_ = (pending_ >> skipped >> 1U) | (random.bits() << (63 - skipped));
    rail_ = rail_below(level[w]) - skipped;
    if (rail_ <= 0) return 0;
    int kept = w - 1;
    while (level[kept] + offset_ >= static_cast<double>(rail_)) --kept;  // level[1] is 0, below every rail
    return kept;
  }

  /// Tells the sequence where the history ends after the last cut.
  void regrown(const std::vector<double>& level, int w) {
    const std::int64_t crossed = rail_below(level[w]) - rail_;
    pending_ =
        crossed >= 64 ? ~std::uint64_t{0} : (pending_ << 1U << crossed) | ((std::uint64_t{1} << crossed) - 1);
  }

 private:
  static constexpr std::uint64_t top_bit = std::uint64_t{1} << 63U;

  [[nodiscard]] std::int64_t rail_below(double level) const {
    return static_cast<std::int64_t>(level + offset_);
  }

  double offset_ = 0;
  /// Bit i: the i-th rail below W is still to be cut. Lower rails are forgotten, and drawn again when needed.
  std::uint64_t pending_ = 0;
  std::int64_t rail_ = 0;
};

}  // namespace morantail
