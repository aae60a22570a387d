#pragma once

#include <optional>

#include "config/settings.hpp"

namespace morantail {

/// A rough size of a run, known before it starts.
struct Footprint {
  std::optional<int> t_max;  ///< empty if only tuning can tell; `bytes` then assumes a typical one
  double bytes = 0;          ///< on the busiest rank, at most
};

Footprint estimate_footprint(const Settings& settings, int ranks = 1);

/// Throws InputError if the run would need more memory than this machine has.
void require_memory(const Footprint& footprint);

}  // namespace morantail
