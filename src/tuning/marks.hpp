#pragma once

#include "process/range.hpp"
#include "tuning/snapshot.hpp"

/// The grid of a score. Nothing is known of its size or its law, so the marks are scores that were seen: each
/// round of a survey splits the outermost W at a few quantiles of what fell there.
namespace morantail {

/// From the pilot's scores.
void place_first_marks(Snapshot& run);

/// Each takes in a round, and returns true if it has added marks.
bool survey_upper_tail(Snapshot& run);
bool add_lower_marks(Snapshot& run);

/// Lets the upper survey go to `run.target`, whatever the depth there.
void aim_at_target(Snapshot& run);
/// ln of the weights for the upper survey's next round, by W = 1 … w_max + 1.
std::vector<double> upper_profile(const Snapshot& run);
/// What the upper survey has found. The marks past its end are dropped.
RightTail upper_tail(Snapshot& run);

/// Adds marks at the spacing of the last ones, or so that a few reach `highest` if that is wider.
void extend_marks(Course& course, int w_max, double highest);

}  // namespace morantail
