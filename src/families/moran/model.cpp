#include "families/moran/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "families/moran/evolution.hpp"
#include "families/moran/exact/exact.hpp"
#include "families/moran/lineage_kernel.hpp"
#include "families/moran/skipping_kernel.hpp"

namespace morantail {
namespace {

using yaml::number_text;
using yaml::word_for;

/// Far above the rounding of normalised weights, and far below what a run could resolve.
constexpr double mass_tolerance = 1e-12;

Moran without_idle_parts(Moran model) {
  if (model.sample == model.population) model.sample.reset();
  if (deme_count(model) == 1) model.demes.reset();
  if (model.demes && model.demes->count == 2) model.demes->layout = Layout::island;
  const Selection selection = model.selection.value_or(Selection{});
  if (selection.advantage == 0 || selection.carriers % model.population == 0) model.selection.reset();
  int population = model.population;
  for (const Resize& resize : std::exchange(model.sizes, {})) {
    if (std::exchange(population, resize.population) != resize.population) model.sizes.push_back(resize);
  }
  return model;
}

bool same_offspring(const OffspringLaw& a, const OffspringLaw& b, int size) {
  if (std::holds_alternative<BetaLaw>(a))
    return std::holds_alternative<BetaLaw>(b) ? a == b : same_offspring(b, a, size);
  const std::vector<Mass> masses = offspring_masses(a, size);
  // A Beta law gives every U a mass, and there may be 1e9 of them to compute.
  if (std::holds_alternative<BetaLaw>(b) && std::ssize(masses) <= size) return false;
  return std::ranges::equal(masses, offspring_masses(b, size), [](const Mass& x, const Mass& y) {
    return x.value == y.value && std::abs(x.probability - y.probability) <= mass_tolerance * x.probability;
  });
}

/// `fixed` 6 is the `table` {6: 2}, and one deme is none.
Moran respelt(Moran model, const Moran& other) {
  const Moran a = without_idle_parts(model);
  const Moran b = without_idle_parts(other);
  const auto agree_at = [&](int population) {
    return same_offspring(a.offspring, b.offspring, population / deme_count(a));
  };
  if (agree_at(a.population) && std::ranges::all_of(a.sizes, agree_at, &Resize::population))
    model.offspring = other.offspring;
  if (a.sample == b.sample) model.sample = other.sample;
  if (a.selection == b.selection) model.selection = other.selection;
  if (a.sizes == b.sizes) model.sizes = other.sizes;
  if (a.demes == b.demes) model.demes = other.demes;
  return model;
}

yaml::Entries parameters(const BetaLaw& law) { return {{"alpha", number_text(law.alpha)}}; }
yaml::Entries parameters(const FixedLaw& law) { return {{"count", std::to_string(law.count)}}; }
yaml::Entries parameters(const FractionLaw& law) {
  return {{"psi", number_text(law.psi)}, {"probability", number_text(law.probability)}};
}
yaml::Entries parameters(const TableLaw& law) {
  const auto write = [](const auto& weight) {
    return fmt::format("{}: {}", weight.first, number_text(weight.second));
  };
  return {{"weights", "{" + yaml::comma_separated(law.weights, write) + "}"}};
}

std::string label(const BetaLaw& law) { return fmt::format("α = {:g}", law.alpha); }
std::string label(const FixedLaw& law) { return law.count == 2 ? "Moran" : fmt::format("U = {}", law.count); }
std::string label(const FractionLaw& law) {
  return fmt::format("ψ = {:g} with probability {:g}", law.psi, law.probability);
}
std::string label(const TableLaw& law) {
  std::vector<std::string> weights;
  for (const auto& [u, weight] : law.weights) weights.push_back(fmt::format("{}: {:g}", u, weight));
  return "U ~ {" + shortened(weights) + "}";
}

}  // namespace

yaml::Entries MoranModel::entries() const {
  yaml::Entries entries{{"model.population", std::to_string(model.population)},
                        {"model.offspring.law", word_for(model.offspring.index(), law_words)}};
  for (const yaml::Entry& entry :
       std::visit([](const auto& law) { return parameters(law); }, model.offspring))
    entries.push_back({"model.offspring." + entry.key, entry.value});
  entries.push_back({"model.direction", word_for(model.direction, direction_words)});
  if (model.sample) entries.push_back({"model.sample", std::to_string(*model.sample)});
  if (model.observable != Observable::tmrca) add_observable(entries, model.observable, model.mutation);
  if (model.selection) {
    entries.push_back({"model.selection.carriers", std::to_string(model.selection->carriers)});
    entries.push_back({"model.selection.advantage", number_text(model.selection->advantage)});
  }
  const auto write = [](const Resize& size) {
    return fmt::format("{{from: {}, population: {}}}", size.from, size.population);
  };
  if (!model.sizes.empty())
    entries.push_back({"model.sizes", "[" + yaml::comma_separated(model.sizes, write) + "]"});
  if (model.demes) {
    entries.push_back({"model.demes.count", std::to_string(model.demes->count)});
    entries.push_back({"model.demes.migration", number_text(model.demes->migration)});
    entries.push_back({"model.demes.layout", word_for(model.demes->layout, layout_words)});
  }
  return entries;
}

ModelLabels MoranModel::labels() const {
  yaml::Entries aspects{
      {"population", population_label(model.population)},
      {"offspring", std::visit([](const auto& law) { return label(law); }, model.offspring)}};
  if (model.sample) aspects.push_back({"sample", fmt::format("sample of {}", *model.sample)});
  if (const auto& s = model.selection)
    aspects.push_back({"selection", fmt::format("{} carriers of advantage {:g}", s->carriers, s->advantage)});
  std::vector<std::string> sizes;
  for (const Resize& size : model.sizes)
    sizes.push_back(fmt::format("{} at t = {}", size.population, size.from));
  if (!sizes.empty()) aspects.push_back({"sizes", "N → " + shortened(sizes)});
  if (const auto& d = model.demes) {
    aspects.push_back({"demes", fmt::format("{} demes ({}), migration {:g}", d->count,
                                            word_for(d->layout, layout_words), d->migration)});
  }
  return labels_of(model.observable, model.mutation, std::move(aspects));
}

Kernel MoranModel::kernel(const RunRequest& request, const Origin& origin) const {
  const bool skips = origin.kernel.empty() ? reach(request).scored : origin.kernel == skipping_kernel_name;
  return skips ? skipping_kernel(model) : moran_kernel(model, request.tempering.moves == Moves::redraw);
}

std::optional<AnyModel> MoranModel::spelt_like(const AnyModel& other) const {
  const auto* moran = other.as<MoranModel>();
  return moran != nullptr ? std::optional<AnyModel>(MoranModel(respelt(model, moran->model))) : std::nullopt;
}

void MoranModel::replay(const Replay& replay) const {
  if (model.direction == Direction::forward)
    return show_evolution(model, replay, step_of(VariantKernel(model)));
  if (replay.kernel != skipping_kernel_name)
    return lineage_genealogy(LineageKernel(model), replay.xi).show(replay);
  genealogy_of(SkippingKernel(model), replay.xi, {lineage_count(model)}).show(replay);
}

ExactLaw MoranModel::solve(const Range& range, const Poll& poll) const {
  ExactLaw law = solve_over(model, range, poll);
  if (law.bin == 1) law.recorder = "offspring";
  return law;
}

}  // namespace morantail
