#pragma once

#include "config/settings.hpp"

namespace morantail {

/// True if a Moran model needs the kernel that goes from merger to merger: for its observable, or because its
/// range ends past the limit on steps.
bool skips_generations(const Settings& settings);

}  // namespace morantail
