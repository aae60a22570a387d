#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "measure/tally.hpp"

/// The parts of a plan that decide its speed and not its weights.
namespace morantail {

constexpr double most_kept_states = 16'384;  ///< by one replica: a few MB of ordinary states

/// Moves in a sweep, so that every rung costs the same: as much as `generations` on the rung where they are
/// cheapest, and enough for `fewest` moves on the one where those are dearest.
std::vector<std::int64_t> balance_moves(const std::vector<Usage>& usage, double generations, double fewest);

/// The share of a rung's moves that must be edits for them to take a share of its effort.
double balance_edits(const Usage& usage, double effort_share);

/// Nudges the three counts of a redraw toward acceptance ½, within 1 … the size of their class.
void adapt_redraw_counts(std::array<double, 3>& counts, const Usage& usage,
                         const std::array<double, 3>& largest);

/// Keeping every state is wasteful where regrow goes back far, and replaying a few generations costs little.
int stride_bits_for(int rows, double log_depth);

}  // namespace morantail
