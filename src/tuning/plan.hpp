#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "measure/counter.hpp"
#include "moves/course.hpp"
#include "moves/gait.hpp"
#include "tuning/ladder.hpp"

namespace morantail {

/// Everything that defines a sweep. The tuner changes it between rounds, and then freezes it.
struct Plan {
  Course course;
  Ladder ladder;
  double rate = 1;  ///< of the ladder's clock, in ln P; a guided level is read on that clock
  Gauge gauge;
  int ladders = 1;

  std::vector<std::int64_t> moves;                     ///< in a sweep, by rung
  double edit_share = 0;                               ///< of those on a rung that seeks the right tail
  std::vector<std::array<double, 3>> redraw_counts{};  ///< by rung; empty unless the move is redraw
  Gait gait{};
  bool long_start = false;
  bool swaps = false;   ///< pointless in a survey, where all rungs are alike
  int stride_bits = 0;  ///< replicas keep every 2^stride_bits-th state

  [[nodiscard]] Rung rung(int index) const;
  [[nodiscard]] int w_max() const { return course.marks.w_max; }
  [[nodiscard]] bool redraws() const { return !redraw_counts.empty(); }
  [[nodiscard]] bool guided() const { return !course.guidance.empty(); }

  /// A slot is one rung of one ladder. They are numbered ladder after ladder.
  [[nodiscard]] int slots() const { return ladders * ladder.size(); }

  /// Rank r holds the slots from first_slot(r) up to first_slot(r + 1).
  [[nodiscard]] int first_slot(int rank, int ranks) const {
    const std::int64_t busy = std::min(ranks, slots());
    return static_cast<int>(std::min<std::int64_t>(rank, busy) * slots() / busy);
  }

  /// The round trips made, over `per_rung` for each rung that serves an end, at the end where that is least.
  /// Infinite if both ends are home.
  [[nodiscard]] double share_of_trips(const std::array<std::int64_t, 2>& trips, double per_rung) const;

  void tie(const Mapping& map);
  static void fields(auto& self, auto& archive) {
    archive(self.course, self.ladder, self.rate, self.gauge, self.ladders, self.moves, self.edit_share,
            self.gait, self.redraw_counts, self.long_start, self.swaps, self.stride_bits);
  }
};

}  // namespace morantail
