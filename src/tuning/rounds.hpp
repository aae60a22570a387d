#pragma once

#include "process/kernel.hpp"
#include "tuning/snapshot.hpp"

/// What the surveys and the warm-up do alike between their rounds.
namespace morantail {

/// A swap across ranks replays a history, so sweeps are measured in histories: that is then a sixteenth of
/// the cost. A survey needs short ones.
inline constexpr double survey_sweep = 4;
inline constexpr double measuring_sweep = 16;
inline constexpr int fewest_moves_with_score = 64;  // an edit changes a score by little
/// The bounds on the share of a score's effort that goes to edits. Each move mends what the other can't.
inline constexpr double least_edit_effort = 0.1;
inline constexpr double most_edit_effort = 0.9;

inline constexpr int redraw_moves = 32;  // about ten of each class
inline constexpr int redraw_round = 10;  // sweeps that measure three acceptance rates to 5%

inline bool redraws(const Snapshot& run) { return !run.plan.redraw_counts.empty(); }

void begin_stage(Snapshot& run, Stage stage);

/// About the most rows of a history.
int rows_of(const Snapshot& run);

/// Sets the moves in a sweep, so that every rung costs as much as `sweep` histories.
void balance(Snapshot& run, const std::vector<Usage>& usage, double sweep);
/// In a survey all rungs are alike, and are treated alike.
void balance_alike(Snapshot& run, double sweep);

/// Short histories with and without rare draws can be like two phases, with hardly a way between them. So
/// every other walker of the first rungs starts full of rare rows. If that phase counts, it holds them for
/// long, and the run learns how long it must be.
void start_cold(Snapshot& run, const Kernel& kernel, int rungs);

}  // namespace morantail
