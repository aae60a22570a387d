#pragma once

#include "tuning/chart.hpp"

/// From the surveyed tails to the range of a run: its bins, its ends, and what to tell the user about them.
namespace morantail {

/// The bins that cover what the surveys have found so far.
Axis axis_for(const Chart& chart, const Range& range, const Support& support);

/// True if the last bin begins short of the depth that was asked for.
bool ends_too_soon(const Chart& chart, const Range& range, const Axis& axis);

/// The bins, and the W at both ends. The chart's marks and right tail then end with the bins.
Gauge fix_ends(Chart& chart, const Brief& brief);

/// Says where the range falls short of what was asked for.
void describe_ends(Setup& setup, const Chart& chart, const Brief& brief);

/// The bins of `evidence.axis` at which the run is to be precise.
void find_end_bins(Evidence& evidence, const Plan& plan, Tails tails);

}  // namespace morantail
