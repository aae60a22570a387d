#include "config/resume.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "config/emit.hpp"
#include "yaml/place.hpp"

namespace morantail {
namespace {

void take_stored_choices(TemperingOptions& options, const TemperingOptions& stored) {
  // Beside a list of temperatures, no clock means τ(t) = t and not "any".
  if (options.temperatures.empty()) {
    options.temperatures = stored.temperatures;
    options.clock = stored.clock;
  }
  if (!options.replicas || options.replicas == std::ssize(stored.temperatures))
    options.replicas = stored.replicas;
  if (!options.ladders) options.ladders = stored.ladders;
  if (!options.redraw) options.redraw = stored.redraw;
}

bool is_multiple(double wide, double narrow) {
  const double ratio = wide / narrow;
  return ratio > 0.5 && std::abs(ratio - std::round(ratio)) <= 1e-9 * ratio;
}

std::string value_in(const std::vector<Entry>& entries, const std::string& key) {
  const auto entry = std::ranges::find(entries, key, &Entry::key);
  return entry == entries.end() ? "not set" : entry->value;
}

/// Every value has one spelling, so comparing the entries compares the values.
void refuse_differences(const std::vector<Entry>& requested, const std::vector<Entry>& stored,
                        const std::string& file) {
  for (const std::vector<Entry>* entries : {&requested, &stored}) {
    for (const Entry& entry : *entries) {
      const std::string now = value_in(requested, entry.key);
      const std::string before = value_in(stored, entry.key);
      if (now == before) continue;
      yaml::refuse(yaml::whole_file(file),
                   fmt::format("{} is {} in this file's run, but {} now; only stop and output may change, "
                               "and the range may grow. "
                               "Restore it, choose another output, or start afresh with --overwrite",
                               entry.key, yaml::excerpt(before), yaml::excerpt(now)));
    }
  }
}

}  // namespace

bool goes_deeper(const Range& requested, const Range& stored) {
  const bool further = (requested.depth && stored.depth && *requested.depth > *stored.depth) ||
                       (requested.t_max && stored.t_max && *requested.t_max > *stored.t_max);
  const bool as_far = requested.depth == stored.depth && requested.t_max == stored.t_max;
  return requested.tails == stored.tails ? further : requested.tails == Tails::both && (further || as_far);
}

bool reaches(const Range& requested, const Range& stored) {
  const Range in_stored_bins{requested.depth, requested.t_max, requested.tails, stored.bin};
  if (in_stored_bins == stored)
    return requested.bin.value_or(stored.bin.value_or(1)) == stored.bin.value_or(1);
  return goes_deeper(requested, stored) &&
         (!requested.bin || is_multiple(*requested.bin, stored.bin.value_or(1)));
}

Settings settings_for_resume(const Settings& requested, const Settings& stored, const std::string& file) {
  Settings wanted = requested;
  take_stored_choices(wanted.tempering, stored.tempering);
  wanted.model = wanted.model.spelt_like(stored.model);
  if (!wanted.seed) wanted.seed = stored.seed;

  Settings resumed = stored;
  if (goes_deeper(requested.range, stored.range)) {
    resumed.range = requested.range;
    // Bins that were chosen for the shallower range may be too many for this one, so they may be joined.
    if (!is_multiple(requested.range.bin.value_or(0), stored.range.bin.value_or(1)))
      resumed.range.bin = stored.range.bin;
  }
  // A count of steps has bins of 1, whether or not its file says so.
  if (!resumed.range.bin && requested.range.bin == 1 && !stored.model->reach(stored.request()).scored)
    wanted.range.bin.reset();
  if (!wanted.range.bin) wanted.range.bin = resumed.range.bin;
  resumed.stop = requested.stop;
  resumed.output = requested.output;
  refuse_differences(to_entries(wanted), to_entries(resumed), file);
  return resumed;
}

}  // namespace morantail
