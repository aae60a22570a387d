#pragma once

#include "process/kernel.hpp"
#include "process/range.hpp"
#include "tuning/snapshot.hpp"

/// From the surveyed tails to the range of a run: its bins, its ends, and what to tell the user about them.
namespace morantail {

/// The bins that cover what the surveys have found so far.
Axis axis_for(const Snapshot& run, const Range& range, const Support& support);

/// True if the last bin begins short of the depth that was asked for.
bool ends_too_soon(const Snapshot& run, const Range& range, const Axis& axis);

/// Fixes the bins, lets the course end with them, and finds the W at both ends.
void fix_ends(Snapshot& run, const Range& range, const Support& support);

void describe_ends(Snapshot& run, const Range& range, const Support& support);

/// The bins of `evidence.axis` at which the run is to be precise.
void find_end_bins(Evidence& evidence, const Snapshot& run, Tails tails);

/// The highest and the lowest score at a W, as far as the marks tell.
double highest_at(const Course& course, int w);
double lowest_at(const Course& course, int w);

}  // namespace morantail
