#include "models/evolution.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "base/numeric.hpp"
#include "models/family_kernel.hpp"
#include "models/individual_kernel.hpp"
#include "models/seating.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

std::vector<int> labels_of(const IndividualKernel::State& state) {
  std::vector<int> labels;
  for (const std::vector<int>& deme : state.demes) {
    for (const int label : deme) labels.push_back(label + 1);
  }
  return labels;
}

void evolve_individuals(const Model& model, int t_max, const std::function<double()>& uniform,
                        const std::function<void(const Generation&)>& visit) {
  const IndividualKernel kernel(model);
  const std::array<int, 3> layout = IndividualKernel::row_layout(model);
  std::vector<double> row(std::accumulate(layout.begin(), layout.end(), 0));
  IndividualKernel::State state = kernel.start();
  Generation generation;
  generation.labels = labels_of(state);
  visit(generation);
  while (!generation.fixed && generation.t < t_max) {
    const int deme_size = length(state.demes.front());
    std::ranges::generate(row, uniform);
    const bool fixed = kernel.step(state, row);
    generation = {state.t, labels_of(state), state.parents, state.family_sizes, fixed};
    for (int d = 0; d < length(generation.parents); ++d) generation.parents[d] += d * deme_size + 1;
    visit(generation);
  }
}

Headcount headcount(int offspring, const std::map<int, int>& families, int loners) {
  int largest = 1;
  for (const auto& [label, size] : families) largest = std::max(largest, size);
  return {offspring, length(families) + loners, largest};
}

}  // namespace

void trace_evolution(const Model& model, std::uint64_t seed, int t_max,
                     const std::function<void(const Generation&)>& visit) {
  Row random = stream(seed, Purpose::evolution);
  evolve_individuals(
      model, t_max, [&] { return random.uniform(); }, visit);
}

void replay_evolution(const Model& model, const ForwardHistory& history,
                      const std::function<void(const Generation&)>& visit) {
  if (history.of_individuals) {
    const std::array<int, 3> layout = IndividualKernel::row_layout(model);
    auto next = history.keys.begin();
    return evolve_individuals(
        model, length(history.keys) / (layout[0] + layout[1] + layout[2]),
        [&] { return std::bit_cast<double>(*next++); }, visit);
  }
  std::uint64_t seed = 0;
  for (const std::uint64_t key : history.keys) seed = Row(seed ^ key).bits();
  Seating seating(Schedule(model), stream(seed, Purpose::evolution));
  const VariantKernel kernel(model, history.drawing);
  VariantKernel::State state = kernel.start();
  visit(seating.generation(0, false));
  for (const std::uint64_t key : history.keys) {
    Row row(key);
    const bool fixed = kernel.step(state, row, &seating);
    visit(seating.generation(state.t, fixed));
  }
}

std::vector<Headcount> replay_headcounts(const Model& model, const ForwardHistory& history) {
  std::vector<Headcount> counts;
  if (history.of_individuals) {
    replay_evolution(model, history, [&](const Generation& generation) {
      std::map<int, int> families;
      for (const int label : generation.labels) ++families[label];
      const int offspring = std::reduce(generation.offspring.begin(), generation.offspring.end());
      if (generation.t > 0) counts.push_back(headcount(offspring, families, 0));
    });
    return counts;
  }
  const VariantKernel kernel(model, history.drawing);
  VariantKernel::State state = kernel.start();
  for (const std::uint64_t key : history.keys) {
    Row row(key);
    state.offspring = 0;
    kernel.step(state, row);
    std::map<int, int> families;
    int loners = 0;
    for (const Deme& deme : state.demes) {
      for (const Family& family : deme.families())
        (family.loners() ? loners : families[family.label]) += family.size;
    }
    counts.push_back(headcount(static_cast<int>(state.offspring), families, loners));
  }
  return counts;
}

}  // namespace morantail
