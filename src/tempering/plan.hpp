#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "tempering/ladder.hpp"

namespace morantail {

/// Everything that defines a sweep. The tuner changes it between rounds, and then freezes it.
struct Plan {
  Ladder ladder;
  int ladders = 1;
  int home = 1;                                      ///< the median of T, from which excursions count
  std::vector<std::int64_t> moves;                   ///< in a sweep, by rung
  std::vector<std::array<double, 3>> redraw_counts;  ///< by rung; empty unless the move is redraw
  bool long_start = false;
  bool swaps = false;   ///< pointless in a survey, where all rungs are alike
  int stride_bits = 0;  ///< replicas keep every 2^stride_bits-th state

  /// A slot is one rung of one ladder. They are numbered ladder after ladder.
  [[nodiscard]] int slots() const { return ladders * ladder.size(); }

  /// Rank r holds the slots from first_slot(r) up to first_slot(r + 1).
  [[nodiscard]] int first_slot(int rank, int ranks) const {
    const std::int64_t busy = std::min(ranks, slots());
    return static_cast<int>(std::min<std::int64_t>(rank, busy) * slots() / busy);
  }

  static void fields(auto& self, auto& archive) {
    archive(self.ladder, self.ladders, self.home, self.moves, self.redraw_counts, self.long_start, self.swaps,
            self.stride_bits);
  }
};

}  // namespace morantail
