#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "config/settings.hpp"

namespace morantail {

/// A rough size of a run, known before it starts.
struct RunSize {
  std::optional<int> t_max;  ///< empty if only tuning can tell; `bytes` then assumes a typical one
  double bytes = 0;          ///< on the busiest rank, at most
  std::string ways_to_shrink{};
};

RunSize estimate_footprint(const Settings& settings, int ranks = 1, std::optional<int> w_max = {});

/// The tightest limit on this process's control groups, v1 or v2, or infinity. `root` stands for "/".
double cgroup_memory_limit(const std::filesystem::path& root = "/");

/// Throws InputError if the run would need more memory than this process may use.
void require_memory(const RunSize& footprint);

}  // namespace morantail
