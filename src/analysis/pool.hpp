#pragma once

#include <vector>

#include "analysis/evidence.hpp"

/// Independent runs of one process as one.
namespace morantail {

/// The index of the run that has sampled the highest values. A pool takes its range.
std::size_t deepest_of(const std::vector<Evidence>& runs);

/// The runs with the same first bins, the widest of any. A wide bin that a run covers only in part joins its
/// overflow. Throws InputError if one run's bins don't fit into those.
std::vector<Evidence> aligned(std::vector<Evidence> runs);

/// Of aligned runs. Every rung stays a rung, and the blocks of the same age are added.
///
/// A shorter run's overflow bin mixes values that a longer run tells apart. Its counts are dropped, and the
/// run's weights are 0 past its own range, which is the law of what is left. An open-ended run is never the
/// shorter one: that it saw nothing past its longest time is evidence too.
Evidence pool(const std::vector<Evidence>& runs);

}  // namespace morantail
