#pragma once

#include <array>

#include "tuning/chart.hpp"

/// The tuner of the paper's move: how many entries of each class a move redraws on each rung.
namespace morantail {

inline constexpr int redraw_round = 10;  ///< sweeps that measure three acceptance rates to 5%

/// Makes a plan's moves redraws, with the counts that the user gave or with first guesses.
void begin_redraw(Setup& setup, const Brief& brief);

/// After a round of the warm-up, whose usage is by rung.
void adapt_redraw(Plan& plan, const Brief& brief, const std::vector<Usage>& usage);

/// Nudges three counts toward acceptance ½, within 1 … the size of their class.
void adapt_redraw_counts(std::array<double, 3>& counts, const Usage& usage,
                         const std::array<double, 3>& largest);

}  // namespace morantail
