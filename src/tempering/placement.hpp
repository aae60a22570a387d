#pragma once

#include <vector>

#include "tempering/ladder.hpp"

/// From a surveyed law to a ladder. A *profile* is ln of the weights that make the histogram flat, by
/// t = 1 … t_max: about −ln P(T ≥ t) on the right of the median, and ln P(T ≤ t) on its left.
namespace morantail {

/// The number of rungs: as given, or else one that many numbers of ranks divide.
int replica_count(const TemperingOptions& options, Tails tails);
int ladder_count(const TemperingOptions& options, int rungs, int ranks);

/// A ladder whose rungs all have the profile as their weights, pulling to the right or else to the left.
Ladder flat_ladder(const std::vector<double>& profile, int rungs, bool right);

/// The ladder to measure with: an unbiased rung, and on each side most rungs close to flat. If the profile
/// has a left part, that gets about `left_share` of the rungs.
Ladder place_rungs(const std::vector<double>& profile, int rungs, double left_share = 0.5);

}  // namespace morantail
