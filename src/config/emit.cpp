#include "config/emit.hpp"

#include <fmt/format.h>

#include <cmath>

#include "config/keys.hpp"

namespace morantail {
namespace {

using namespace yaml;

std::string list_text(const auto& items, auto write) {
  return fmt::format("[{}]", comma_separated(items, write));
}

std::string clock_text(const std::vector<Knot>& clock) {
  return list_text(clock,
                   [](const Knot& knot) { return fmt::format("[{}, {}]", knot.t, number_text(knot.tau)); });
}

std::string count_or_auto(std::optional<int> count) { return count ? std::to_string(*count) : "auto"; }

void add_range(Entries& entries, const Range& range, Method method) {
  if (range.depth) entries.push_back({"range.depth", number_text(*range.depth)});
  if (range.t_max) entries.push_back({"range.t_max", whole_or_number(*range.t_max)});
  entries.push_back({"range.bin", range.bin ? whole_or_number(*range.bin) : "auto"});
  if (method != Method::direct)
    entries.push_back({"range.tails", word_for(range.tails, config::tails_words)});
}

void add_tempering(Entries& entries, const TemperingOptions& options) {
  entries.push_back({"tempering.temperatures",
                     options.temperatures.empty() ? "auto" : list_text(options.temperatures, number_text)});
  if (!options.clock.empty()) entries.push_back({"tempering.clock", clock_text(options.clock)});
  entries.push_back({"tempering.replicas", count_or_auto(options.replicas)});
  entries.push_back({"tempering.ladders", count_or_auto(options.ladders)});
  entries.push_back({"tempering.moves", word_for(options.moves, config::moves_words)});
  if (options.redraw) {
    entries.push_back({"tempering.redraw.parent", std::to_string(options.redraw->parent)});
    entries.push_back({"tempering.redraw.offspring", std::to_string(options.redraw->offspring)});
    entries.push_back({"tempering.redraw.survivors", std::to_string(options.redraw->survivors)});
  } else {
    entries.push_back({"tempering.redraw", "auto"});
  }
  entries.push_back({"tempering.start", word_for(options.start, config::start_words)});
}

void add_stop(Entries& entries, const Stop& stop) {
  if (stop.precision) entries.push_back({"stop.precision", number_text(*stop.precision)});
  if (stop.sweeps) entries.push_back({"stop.sweeps", std::to_string(*stop.sweeps)});
  if (stop.samples) entries.push_back({"stop.samples", std::to_string(*stop.samples)});
  if (stop.wall_seconds) entries.push_back({"stop.wall_time", yaml::duration_text(*stop.wall_seconds)});
}

}  // namespace

std::vector<Entry> to_entries(const Settings& settings) {
  Entries entries = settings.model->entries();
  const bool is_sampled = settings.method != Method::exact;
  entries.push_back({"method", word_for(settings.method, config::method_words)});
  add_range(entries, settings.range, settings.method);
  if (settings.method == Method::tempering) add_tempering(entries, settings.tempering);
  if (is_sampled) add_stop(entries, settings.stop);
  if (settings.output.path) entries.push_back({"output.path", quoted_text(*settings.output.path)});
  entries.push_back({"output.checkpoint_every", yaml::duration_text(settings.output.checkpoint_seconds)});
  if (is_sampled && settings.seed) entries.push_back({"seed", std::to_string(*settings.seed)});
  return entries;
}

std::string to_yaml(const Settings& settings) { return yaml::block_text(to_entries(settings)); }

std::string ladder_to_yaml(int t_max, Tails tails, const std::vector<double>& temperatures,
                           const std::vector<Knot>& clock) {
  Entries entries{{"range.t_max", std::to_string(t_max)}};
  if (tails != Tails::right) entries.push_back({"range.tails", word_for(tails, config::tails_words)});
  const auto write = [](double theta) { return std::isinf(theta) ? "inf" : number_text(theta); };
  entries.push_back({"tempering.temperatures", list_text(temperatures, write)});
  if (!clock.empty()) entries.push_back({"tempering.clock", clock_text(clock)});
  return yaml::block_text(entries);
}

}  // namespace morantail
