#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "morantail/process.hpp"

namespace morantail {

/// Chooses where regrow cuts a history.
///
/// Taken alone, each cut is the Gibbs step: y is uniform below w(W), and the rows up to the first s with
/// w(s + 1) > y are kept. But successive y are not independent. They lie on rails, a factor of 2 apart in w,
/// and every rail that a history crosses on its way up is cut exactly once before any lower one. The chain
/// thus walks depth first through a tree in which histories split in two at each rail. Taking the luck out of
/// the number of branches halves the variance. docs/method.md shows that the weights stay exact.
class CutSequence {
 public:
  /// Draws the rails, and which are still to be cut, from their stationary law given that W = `w`.
  void begin_sweep(const std::vector<double>& log_weight, int w, Row& random);

  /// The number of rows to keep of a history that ends at `w`.
  int cut(int w, Row& random) {
    const int skipped = std::countr_zero(pending_ | std::uint64_t{1} << (memory - 1));
    pending_ = (pending_ >> skipped >> 1U) | (random.bits() << (memory - 1 - skipped));
    rail_ = rail_below_[w] - skipped;
    return rows_below_[std::max(rail_, 0)];
  }

  /// Tells the sequence where the history ends after the last cut.
  void regrown(int w) {
    const int crossed = rail_below_[w] - rail_;
    pending_ = crossed >= memory ? ~std::uint64_t{0} : ~(~(pending_ << 1U) << crossed);
  }

 private:
  static constexpr int memory = 64;

  std::vector<int> rail_below_;  ///< by W: the highest rail under w(W), counted from that of W = 1
  std::vector<int> rows_below_;  ///< by rail: the rows that a cut there keeps
  /// Bit i: the i-th rail below W is still to be cut. Lower rails are forgotten, and drawn again when needed.
  std::uint64_t pending_ = 0;
  int rail_ = 0;  ///< of the last cut
};

}  // namespace morantail
