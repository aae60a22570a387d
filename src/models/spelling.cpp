#include "models/spelling.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "models/offspring.hpp"

namespace morantail {
namespace {

/// Far above the rounding of normalised weights, and far below what a run could resolve.
constexpr double mass_tolerance = 1e-12;

Model without_idle_parts(Model model) {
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

CoalescentLaw plain_law(const Coalescent& model) {
  const auto* dirac = std::get_if<DiracCoalescent>(&model.law);
  return (dirac != nullptr && dirac->share == 0) || lineage_count(model) == 2 ? KingmanCoalescent{}
                                                                              : model.law;
}

/// With sizes in genomes, and without what has no effect on a genealogy.
Demography plain_demography(const Coalescent& model) {
  Demography demography = model.demography;
  for (Demography::Deme& deme : demography.demes) {
    if (demography.demes.size() == 1) deme.name.clear();
    for (Epoch epoch : std::exchange(deme.epochs, {})) {
      epoch.start_size *= model.ploidy;
      epoch.end_size *= model.ploidy;
      const auto stays_at = [&](const Epoch& e) {
        return e.start_size == epoch.end_size && e.end_size == epoch.end_size;
      };
      if (!deme.epochs.empty() && stays_at(epoch) && stays_at(deme.epochs.back())) {
        deme.epochs.back().end_time = epoch.end_time;
      } else {
        deme.epochs.push_back(epoch);
      }
    }
  }
  std::erase_if(demography.migrations, [](const Demography::Migration& m) { return m.rate == 0; });
  std::ranges::sort(demography.migrations, {},
                    [](const Demography::Migration& m) { return std::tuple(m.source, m.dest, m.end_time); });
  return demography;
}

}  // namespace

Coalescent spelt_like(Coalescent model, const Coalescent& other) {
  if (plain_law(model) == plain_law(other)) model.law = other.law;
  if (plain_demography(model) == plain_demography(other)) {
    model.demography = other.demography;
    model.population = other.population;
    model.ploidy = other.ploidy;
  }
  return model;
}

Model spelt_like(Model model, const Model& other) {
  const Model a = without_idle_parts(model);
  const Model b = without_idle_parts(other);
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

}  // namespace morantail
