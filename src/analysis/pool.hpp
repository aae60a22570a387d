#pragma once

#include <vector>

#include "analysis/evidence.hpp"

namespace morantail {

/// The index of the run that has sampled the longest times. A pool takes its range.
std::size_t deepest_of(const std::vector<Evidence>& runs);

/// Independent runs of one model as one: every rung stays a rung, and the blocks of the same age are added.
///
/// A shorter run's overflow bin mixes times that a longer run tells apart. Its counts are dropped, and the
/// run's weights are 0 past its own t_max, which is the law of what is left. An open-ended run is never the
/// shorter one: that it saw nothing past its longest time is evidence too.
Evidence pool(const std::vector<Evidence>& runs);

}  // namespace morantail
