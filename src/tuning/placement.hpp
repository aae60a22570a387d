#pragma once

#include <vector>

#include "tuning/ladder.hpp"

/// From the profile of a surveyed law, by W = 1 … w_max, to a ladder.
namespace morantail {

/// The number of rungs: as given, or else one that many numbers of ranks divide.
int replica_count(const TemperingOptions& options, Tails tails);
int ladder_count(const TemperingOptions& options, int rungs, int ranks);

/// A ladder whose rungs all have the profile as their weights, pulling to the right or else to the left.
Ladder flat_ladder(const std::vector<double>& profile, int rungs, bool right);

/// The slope of the tail. With the clock in these units, τ(t) ≈ t there, and Θ is as in the paper.
double critical_rate(const std::vector<double>& profile);

/// The ladder to measure with: an unbiased rung, and on each side most rungs close to flat. If the profile
/// has a left part, that gets about `left_share` of the rungs, and with a share of 1 all that are biased.
Ladder place_rungs(const std::vector<double>& profile, int rungs, double left_share = 0.5);

}  // namespace morantail
