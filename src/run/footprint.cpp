#include "run/footprint.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>

#include "morantail/error.hpp"
#include "tuning/pace.hpp"
#include "tuning/placement.hpp"

namespace morantail {
namespace {

constexpr double program_bytes = 40e6;
constexpr int typical_t_max = 1000;

/// Histograms, weights and their copies in the analysis; and the packed blocks, sparse in a long range.
double histogram_bytes(double rungs, double t_max) {
  return (rungs + 4) * (150 * t_max + 1000 * std::min(t_max, 1e5));
}

double tempering_bytes(const Settings& settings, const Footprint& model, double t_max, int ranks) {
  const int rungs = replica_count(settings.tempering, settings.range.tails);
  const double slots = 1.0 * rungs * ladder_count(settings.tempering, rungs, ranks);
  const double states = model.state_bytes * std::min(t_max, most_kept_states);
  const double configuration =
      sizeof(double) * t_max * (settings.tempering.moves == Moves::redraw ? model.redraw_row : 1);
  // Rank 0 holds every configuration, and copies of them on their way to the file.
  return histogram_bytes(rungs, t_max) + 6 * slots * configuration +
         std::ceil(slots / ranks) * (states + 2 * configuration);
}

double machine_bytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return std::min(bytes, cgroup_memory_limit());
}

std::string ways_to_shrink(const Settings& settings) {
  std::string ways = "a smaller range";
  if (settings.method == Method::exact) ways += ", or a smaller population or sample";
  if (settings.method != Method::tempering) return ways;
  const TemperingOptions& options = settings.tempering;
  if (options.replicas || !options.temperatures.empty()) ways += ", or fewer replicas";
  if (options.ladders > 1) ways += ", or fewer ladders";
  if (options.moves == Moves::redraw) ways += ", or moves: auto";
  return ways;
}

}  // namespace

double cgroup_memory_limit(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);) {
    const bool is_v2 = controllers.empty();
    if (!is_v2 && ("," + controllers + ",").find(",memory,") == std::string::npos) continue;
    // SLURM limits the job, and the process is in a group further down.
    std::filesystem::path folder = root / "sys/fs/cgroup" / controllers;
    for (const std::filesystem::path& part : std::filesystem::path("." + group)) {
      folder /= part;
      double bytes = 0;
      if (std::ifstream(folder / (is_v2 ? "memory.max" : "memory.limit_in_bytes")) >> bytes)
        least = std::min(least, bytes);
    }
  }
  return least;
}

RunSize estimate_footprint(const Settings& settings, int ranks, std::optional<int> w_max) {
  const Footprint model = settings.model->footprint(settings.request());
  RunSize footprint{w_max ? w_max : model.steps, program_bytes, ways_to_shrink(settings)};
  const Range& range = settings.range;
  double t_max = footprint.t_max.value_or(typical_t_max);
  // A binned run's tables go by its bins, which only a given width makes many.
  if (range.t_max && range.bin && settings.model->reach(settings.request()).scored)
    t_max = std::max(t_max, *range.t_max / *range.bin);
  if (settings.method == Method::exact) {
    footprint.bytes += model.exact_bytes + 300 * t_max;
  } else if (settings.method == Method::direct) {
    footprint.bytes += histogram_bytes(1, t_max);
  } else {
    footprint.bytes += tempering_bytes(settings, model, t_max, ranks);
  }
  return footprint;
}

void require_memory(const RunSize& footprint) {
  static const double available = machine_bytes();
  if (footprint.bytes <= available) return;
  throw InputError(
      fmt::format("this run needs about {:.3g} GB of memory, and may use {:.3g} GB. Give it more, or take {}",
                  footprint.bytes / 1e9, available / 1e9, footprint.ways_to_shrink));
}

}  // namespace morantail
