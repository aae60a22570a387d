#pragma once

#include "config/settings.hpp"
#include "exact/law.hpp"

namespace morantail {

/// True if a Moran model needs the kernel that goes from merger to merger: for its observable, or because its
/// range clearly ends past the limit on steps.
bool skips_generations(const Settings& settings);

/// A range as the exact solvers take it. An automatic bin is 1 here.
ExactRange exact_range(const Range& range);

}  // namespace morantail
