#include "families/moran/family_kernel.hpp"

#include <algorithm>
#include <span>

#include "base/numeric.hpp"
#include "families/moran/seating.hpp"

namespace morantail {

bool FamilyKernel::step_with_many(State& state, int offspring, Row& row) {
  Deme& deme = *state.deme;
  deme.reproduce(deme.pick(row), offspring, state.labels, row);
  const bool fixed = deme.sole_label() != 0;
  state.first_of_two = deme.first_of_two();
  if (state.first_of_two > 0) state.deme.reset();
  return fixed;
}

VariantKernel::State VariantKernel::start() const {
  const int size = schedule_.epochs.front().deme_size;
  State state;
  for (int deme = 0; deme < schedule_.demes.count; ++deme) {
    state.demes.emplace_back(size, std::clamp(schedule_.selection.carriers - deme * size, 0, size));
  }
  return state;
}

/// The families and the parents come first in the row, where the sampler looks for rare draws.
bool VariantKernel::step(State& state, Row& row, Seating* seating) const {
  boost::container::small_vector<std::pair<int, int>, 4> draws;
  const double advantage = schedule_.selection.advantage;
  for (const Deme& deme : state.demes) {
    const int offspring = schedule_.epochs[state.epoch].offspring(row);
    state.offspring += offspring;
    draws.emplace_back(advantage == 0 ? deme.pick(row) : deme.pick_by_fitness(row, advantage), offspring);
  }
  for (int d = 0; d < length(draws); ++d) breed(state, d, draws[d].first, draws[d].second, row, seating);
  return end_generation(state, row, seating);
}

void VariantKernel::breed(State& state, int d, int parent, int offspring, Row& row, Seating* seating) {
  Deme& deme = state.demes[d];
  const int label = deme.families()[parent].label;
  if (deme.sole_label() == 0) deme.reproduce(parent, offspring, state.labels, row);
  if (seating != nullptr) seating->reproduce(d, label, offspring, deme);
}

bool VariantKernel::end_generation(State& state, Row& row, Seating* seating) const {
  if (++state.t == schedule_.epochs[state.epoch].last) resize(state, row, seating);
  if (schedule_.demes.count > 1) migrate(state, row, seating);
  const int label = state.demes.front().sole_label();
  return label != 0 && std::all_of(state.demes.begin(), state.demes.end(),
                                   [label](const Deme& deme) { return deme.sole_label() == label; });
}

int VariantKernel::morantail_effort(const State& state) {
  int effort = 0;
  for (const Deme& deme : state.demes) effort += deme.effort();
  return effort;
}

Guide VariantKernel::guide(const State& state) const {
  Family ruling = state.demes.front().largest();
  bool divided = false;
  for (const Deme& deme : std::span(state.demes).subspan(1)) {
    const Family largest = deme.largest();
    divided = divided || largest.label != ruling.label;
    if (largest.size > ruling.size) ruling = largest;
  }
  const int population = schedule_.epochs[state.epoch].deme_size * schedule_.demes.count;
  int outside = population;
  int carriers = 0;
  for (const Deme& deme : state.demes) {
    outside -= ruling.loners() ? 0 : deme.members(ruling.label);
    carriers += deme.carriers();
  }
  const bool selecting = schedule_.selection.advantage != 0 && carriers > 0 && carriers < population;
  return 4 * static_cast<int>(std::bit_width(static_cast<unsigned>(outside))) + (selecting ? 2 : 0) +
         (divided ? 1 : 0);
}

void VariantKernel::resize(State& state, Row& row, Seating* seating) const {
  const int size = schedule_.epochs[++state.epoch].deme_size;
  for (int d = 0; d < length(state.demes); ++d) {
    state.demes[d].resize(size, state.labels, row);
    if (seating != nullptr) seating->resize(d, state.demes[d]);
  }
}

void VariantKernel::migrate(State& state, Row& row, Seating* seating) const {
  for (int deme = 0; deme < schedule_.demes.count; ++deme) {
    if (row.uniform() >= schedule_.demes.migration) continue;
    const int partner = schedule_.partner(deme, row.below(schedule_.demes.count - 1));
    const auto [leaving, coming] = state.demes[deme].swap_member(state.demes[partner], row);
    if (seating != nullptr) seating->swap(deme, leaving, partner, coming);
  }
}

}  // namespace morantail
