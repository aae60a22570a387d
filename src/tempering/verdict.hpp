#pragma once

#include <string>
#include <vector>

#include "analysis/evidence.hpp"
#include "analysis/result.hpp"
#include "process/kernel.hpp"
#include "tempering/snapshot.hpp"

/// Whether the chains have mixed well enough for their error bars to be believed.
namespace morantail {

/// A round trip takes about ten autocorrelation times, so this many for each rung make a block last about two
/// of the slowest mode's. The jackknife's neighbour term covers what is left.
inline constexpr double trusted_trips = 12;

Diagnostics diagnose(const Snapshot& run, const Evidence& evidence);

/// What is wrong with the mixing, a line each.
std::vector<std::string> mixing_problems(const Snapshot& run, const Diagnostics& diagnostics);

/// The signs that the chains mix well, but among only some of the histories that count.
std::vector<std::string> coverage_problems(const Snapshot& run, const Result& result,
                                           const Evidence& evidence, const Support& support);

/// The weights flatten the tail as a whole, so a bin that is far rarer than its neighbours may stay empty.
std::optional<std::string> describe_gaps(const Result& result);

}  // namespace morantail
