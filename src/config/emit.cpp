#include "config/emit.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "config/demes.hpp"
#include "config/keys.hpp"
#include "config/yaml_text.hpp"

namespace morantail {
namespace {

using config::comma_separated;
using config::number_text;
using config::word_for;
using Entries = std::vector<Entry>;

std::string list_text(const auto& items, auto write) {
  return fmt::format("[{}]", comma_separated(items, write));
}

std::string clock_text(const std::vector<Knot>& clock) {
  return list_text(clock,
                   [](const Knot& knot) { return fmt::format("[{}, {}]", knot.t, number_text(knot.tau)); });
}

std::string whole_or_number(double value) {
  return value == std::floor(value) && std::abs(value) < 1e19 ? fmt::format("{:.0f}", value)
                                                              : number_text(value);
}

std::string count_or_auto(std::optional<int> count) { return count ? std::to_string(*count) : "auto"; }

void add_parameters(Entries& entries, const BetaLaw& law) {
  entries.push_back({"model.offspring.alpha", number_text(law.alpha)});
}

void add_parameters(Entries& entries, const FixedLaw& law) {
  entries.push_back({"model.offspring.count", std::to_string(law.count)});
}

void add_parameters(Entries& entries, const FractionLaw& law) {
  entries.push_back({"model.offspring.psi", number_text(law.psi)});
  entries.push_back({"model.offspring.probability", number_text(law.probability)});
}

void add_parameters(Entries& entries, const TableLaw& law) {
  const std::string weights = comma_separated(law.weights, [](const auto& weight) {
    return fmt::format("{}: {}", weight.first, number_text(weight.second));
  });
  entries.push_back({"model.offspring.weights", fmt::format("{{{}}}", weights)});
}

void add_observable(Entries& entries, Observable observable, double mutation) {
  entries.push_back({"model.observable", word_for(observable, config::observable_words)});
  if (mutation > 0) entries.push_back({"model.mutation", number_text(mutation)});
}

std::string sample_text(const Coalescent& model) {
  if (model.sample.size() == 1) return std::to_string(model.sample.front());
  std::vector<std::string> counts;
  for (std::size_t deme = 0; deme < model.sample.size(); ++deme) {
    if (model.sample[deme] == 0) continue;
    counts.push_back(
        fmt::format("{}: {}", config::quoted_text(model.demography.demes[deme].name), model.sample[deme]));
  }
  return fmt::format("{{{}}}", comma_separated(counts, std::identity()));
}

void add_coalescent(Entries& entries, const Coalescent& model) {
  entries.push_back({"model.coalescent.law", word_for(model.law.index(), config::coalescent_words)});
  if (const auto* beta = std::get_if<BetaCoalescent>(&model.law)) {
    entries.push_back({"model.coalescent.alpha", number_text(beta->alpha)});
  } else if (const auto* dirac = std::get_if<DiracCoalescent>(&model.law)) {
    entries.push_back({"model.coalescent.psi", number_text(dirac->psi)});
    entries.push_back({"model.coalescent.share", number_text(dirac->share)});
  }
  entries.push_back(model.population ? Entry{"model.population", number_text(*model.population)}
                                     : Entry{"model.demography", config::demes_text(model.demography)});
  entries.push_back({"model.ploidy", std::to_string(model.ploidy)});
  entries.push_back({"model.sample", sample_text(model)});
  add_observable(entries, model.observable, model.mutation);
}

void add_model(Entries& entries, const Model& model) {
  entries.push_back({"model.population", std::to_string(model.population)});
  entries.push_back({"model.offspring.law", word_for(model.offspring.index(), config::law_words)});
  std::visit([&](const auto& law) { add_parameters(entries, law); }, model.offspring);
  entries.push_back({"model.direction", word_for(model.direction, config::direction_words)});
  if (model.sample) entries.push_back({"model.sample", std::to_string(*model.sample)});
  if (model.observable != Observable::tmrca) add_observable(entries, model.observable, model.mutation);
  if (model.selection) {
    entries.push_back({"model.selection.carriers", std::to_string(model.selection->carriers)});
    entries.push_back({"model.selection.advantage", number_text(model.selection->advantage)});
  }
  if (!model.sizes.empty()) {
    const auto write = [](const Resize& size) {
      return fmt::format("{{from: {}, population: {}}}", size.from, size.population);
    };
    entries.push_back({"model.sizes", list_text(model.sizes, write)});
  }
  if (model.demes) {
    entries.push_back({"model.demes.count", std::to_string(model.demes->count)});
    entries.push_back({"model.demes.migration", number_text(model.demes->migration)});
    entries.push_back({"model.demes.layout", word_for(model.demes->layout, config::layout_words)});
  }
}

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
  if (stop.wall_seconds) entries.push_back({"stop.wall_time", config::duration_text(*stop.wall_seconds)});
}

void add_output(Entries& entries, const Output& output) {
  if (output.path) entries.push_back({"output.path", config::quoted_text(*output.path)});
  entries.push_back({"output.checkpoint_every", config::duration_text(output.checkpoint_seconds)});
}

}  // namespace

std::vector<Entry> to_entries(const Settings& settings) {
  Entries entries;
  if (settings.model) {
    add_model(entries, *settings.model);
  } else if (settings.coalescent) {
    add_coalescent(entries, *settings.coalescent);
  } else {
    entries.push_back({"process", config::quoted_text(settings.process)});
  }
  const bool is_sampled = settings.method != Method::exact;
  entries.push_back({"method", word_for(settings.method, config::method_words)});
  add_range(entries, settings.range, settings.method);
  if (settings.method == Method::tempering) add_tempering(entries, settings.tempering);
  if (is_sampled) add_stop(entries, settings.stop);
  add_output(entries, settings.output);
  if (is_sampled && settings.seed) entries.push_back({"seed", std::to_string(*settings.seed)});
  return entries;
}

std::string to_yaml(const Settings& settings) { return config::block_text(to_entries(settings)); }

std::string ladder_to_yaml(int t_max, Tails tails, const std::vector<double>& temperatures,
                           const std::vector<Knot>& clock) {
  Entries entries{{"range.t_max", std::to_string(t_max)}};
  if (tails != Tails::right) entries.push_back({"range.tails", word_for(tails, config::tails_words)});
  const auto write = [](double theta) { return std::isinf(theta) ? "inf" : number_text(theta); };
  entries.push_back({"tempering.temperatures", list_text(temperatures, write)});
  if (!clock.empty()) entries.push_back({"tempering.clock", clock_text(clock)});
  return config::block_text(entries);
}

}  // namespace morantail
