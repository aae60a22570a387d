#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "morantail/process.hpp"

namespace morantail {

/// Chooses where regrow cuts a history.
///
/// Taken alone, each cut is the Gibbs step: y is uniform below the weight w, and the history is kept until
/// its weight first exceeds y. But successive y are not independent. They lie on rails, a factor of 2 apart
/// in w, and every rail that a history crosses on its way up is cut exactly once before any lower one. The
/// chain thus walks depth first through a tree in which histories split in two at each rail. Taking the luck
/// out of the number of branches halves the variance. docs/method.md shows that the weights stay exact.
class CutSequence {
 public:
  /// Draws the rails, and which are still to be cut, from their stationary law given the level.
  void begin_sweep(const std::vector<double>& log_weight, int level, Row& random);

  /// The highest level below the next cut: the history is kept until it has passed that one.
  int cut(int level, Row& random) {
    const int skipped = std::countr_zero(pending_ | std::uint64_t{1} << (memory - 1));
    pending_ = (pending_ >> skipped >> 1U) | (random.bits() << (memory - 1 - skipped));
    rail_ = rail_below_[level] - skipped;
    return level_below_[std::max(rail_, 0)];
  }

  /// Tells the sequence the history's level after the last cut.
  void regrown(int level) {
    const int crossed = rail_below_[level] - rail_;
    pending_ = crossed >= memory ? ~std::uint64_t{0} : ~(~(pending_ << 1U) << crossed);
  }

 private:
  static constexpr int memory = 64;

  std::vector<int> rail_below_;   ///< by level: the highest rail under its weight, counted from level 1
  std::vector<int> level_below_;  ///< by rail
  /// Bit i: the i-th rail below the level is still to be cut. Lower rails are forgotten, and drawn again when
  /// needed.
  std::uint64_t pending_ = 0;
  int rail_ = 0;  ///< of the last cut
};

}  // namespace morantail
