#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "morantail/process.hpp"

namespace morantail {

/// Which rails below a history's weight are still to be cut. Rails are numbered upward.
///
/// A move draws y uniformly below the weight w, and then keeps the fair law among the histories that weigh
/// more than y. But successive y are not independent. They lie on rails, a factor of 2 apart in w, and every
/// rail that a history crosses on its way up is cut exactly once before any lower one. The chain thus walks
/// depth first through a tree in which histories split in two at each rail. Taking the luck out of the number
/// of branches halves the variance. docs/method.md shows that the weights stay exact.
class Rails {
 public:
  static constexpr int memory = 64;

  /// Draws the pending rails from their stationary law. Returns how far the weight lies above the highest, in
  /// rails.
  double begin(Row& random) {
    pending_ = random.bits();
    return -std::log2(1 - random.uniform() / 2);
  }

  /// The rail of the next move, where `top` is the highest below the weight.
  std::int64_t cut(std::int64_t top, Row& random) {
    const int skipped = std::countr_zero(pending_ | std::uint64_t{1} << (memory - 1));
    pending_ = (pending_ >> skipped >> 1U) | (random.bits() << (memory - 1 - skipped));
    return rail_ = top - skipped;
  }

  /// Must follow every cut, even if its move has changed nothing.
  void moved(std::int64_t top) {
    const std::int64_t crossed = top - rail_;
    pending_ = crossed >= memory ? ~std::uint64_t{0} : ~(~(pending_ << 1U) << crossed);
  }

 private:
  /// Bit i: the i-th rail below the weight is still to be cut. Lower rails are forgotten, and drawn again
  /// when needed.
  std::uint64_t pending_ = 0;
  std::int64_t rail_ = 0;  ///< of the last cut
};

/// The rails by level, which tell regrow where to cut a history.
class CutSequence {
 public:
  void begin_sweep(const std::vector<double>& log_weight, int level, Row& random);

  /// The highest level below the next cut: the history is kept until it has passed that one.
  int cut(int level, Row& random) {
    return level_below_[std::max<std::int64_t>(rails_.cut(rail_below_[level], random), 0)];
  }

  /// Tells the sequence the history's level after the last cut.
  void regrown(int level) { rails_.moved(rail_below_[level]); }

 private:
  Rails rails_;
  std::vector<int> rail_below_;   ///< by level: the highest rail under its weight, counted from level 1
  std::vector<int> level_below_;  ///< by rail
};

}  // namespace morantail
