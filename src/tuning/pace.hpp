#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "moves/replica.hpp"
#include "tuning/gait_tuning.hpp"
#include "tuning/plan.hpp"

/// The parts of a plan that decide its speed and not its weights.
namespace morantail {

inline constexpr double most_kept_states = 16'384;  ///< by one replica: a few MB of ordinary states
/// The share of a score's effort on the right that goes to edits lies this far from 0 and from 1, since each
/// move mends what the other can't.
inline constexpr double least_effort_of_move = 0.1;

/// Moves in a sweep, so that every rung costs the same: as much as `generations` on the rung where they are
/// cheapest, and enough for `fewest` moves on the one where those are dearest.
std::vector<std::int64_t> balance_moves(const std::vector<Usage>& usage, double generations, double fewest);

/// Keeping every state is wasteful where regrow goes back far, and replaying a few generations costs little.
int stride_bits_for(int rows, double log_depth);

/// How long a sweep is, and how it is shared between regrow and edit.
struct Pace {
  std::vector<std::int64_t> moves{64};  ///< by rung, or one for all. At first any few will do
  double edit_share = 0;                ///< of the moves on a rung that seeks the right tail
  double edit_effort = 0.5;             ///< the share of the effort that they should take
  int rows = 1;                         ///< about the most of a history
  std::array<std::int64_t, 2> spent{};  ///< the effort of the surveys on the left, and on the right
  GaitTuning gait{};

  /// Makes every rung's sweep cost as much as so many histories. A swap across ranks costs one.
  void balance(const std::vector<Usage>& usage, const Marks& marks, std::span<const Walker> walkers,
               double histories);
  /// The same after a round of a survey, whose rungs are all alike and whose sweeps are short.
  void balance_survey(const Tally& round, bool right, const Marks& marks, std::span<const Walker> walkers);

  /// With this pace, for a range that ends at `log_depth`.
  [[nodiscard]] Plan plan(Course course, Ladder ladder, const Gauge& gauge, double log_depth) const;

  static void fields(auto& self, auto& archive) {
    archive(self.moves, self.edit_share, self.edit_effort, self.rows, self.spent, self.gait);
  }
};

}  // namespace morantail
