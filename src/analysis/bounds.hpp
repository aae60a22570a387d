#pragma once

#include <optional>
#include <string>

#include "analysis/result.hpp"
#include "process/kernel.hpp"

namespace morantail {

/// A check that shares none of the sampler's blind spots: the worst place, if any, where a tail lies more
/// than five errors outside the bounds that are proven for its model.
std::optional<std::string> broken_bound(const Result& result, const Support& support);

}  // namespace morantail
