#include "families/moran/evolution.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/model.hpp"
#include "families/moran/individual_kernel.hpp"
#include "families/moran/seating.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

using Visit = std::function<void(const Generation&)>;

std::vector<int> members_of(const IndividualKernel::State& state) {
  std::vector<int> labels;
  for (const std::vector<int>& deme : state.demes) {
    for (const int label : deme) labels.push_back(label + 1);
  }
  return labels;
}

void evolve_individuals(const Moran& model, int t_max, const std::function<double()>& uniform,
                        const Visit& visit) {
  const IndividualKernel kernel(model);
  std::vector<double> row(IndividualKernel::row_size(model));
  IndividualKernel::State state = kernel.start();
  Generation generation;
  generation.labels = members_of(state);
  visit(generation);
  while (!generation.fixed && generation.t < t_max) {
    const int deme_size = length(state.demes.front());
    std::ranges::generate(row, uniform);
    const bool fixed = kernel.step(state, row);
    generation = {state.t, members_of(state), state.parents, state.family_sizes, fixed};
    for (int d = 0; d < length(generation.parents); ++d) generation.parents[d] += d * deme_size + 1;
    visit(generation);
  }
}

/// The keys of `moves: redraw` are the bits of the uniform numbers themselves.
bool is_of_individuals(const Replay& replay) {
  return replay.kernel.find("+individuals") != std::string::npos;
}

int generations_in(const Moran& model, const Replay& replay) {
  return length(replay.xi.keys) / (is_of_individuals(replay) ? IndividualKernel::row_size(model) : 1);
}

/// Shows `visit` the start and every generation.
void replay_evolution(const Moran& model, const Replay& replay, const ForwardStep& step, const Visit& visit) {
  if (is_of_individuals(replay)) {
    auto next = replay.xi.keys.begin();
    return evolve_individuals(
        model, generations_in(model, replay), [&] { return std::bit_cast<double>(*next++); }, visit);
  }
  std::uint64_t seed = 0;
  for (const std::uint64_t key : replay.xi.keys) seed = Row(seed ^ key).bits();
  Seating seating(Schedule(model), stream(seed, Purpose::evolution));
  VariantKernel::State state = VariantKernel(model).start();
  visit(seating.generation(0, false));
  for (const std::uint64_t key : replay.xi.keys) {
    Row row(key);
    const bool fixed = step(state, row, &seating);
    visit(seating.generation(state.t, fixed));
  }
}

/// What each generation has left. On families it places no individuals, and so is quick for any population.
void show_headcounts(const Moran& model, const Replay& replay, const ForwardStep& step) {
  replay.add_row({"t", "U", "ancestors left", "largest family"});
  const auto add_row = [&](int t, std::uint64_t offspring, const std::map<int, int>& families, int loners) {
    int largest = 1;
    for (const auto& [label, size] : families) largest = std::max(largest, size);
    replay.add_row({std::to_string(t), std::to_string(offspring), std::to_string(length(families) + loners),
                    std::to_string(largest)});
  };
  if (is_of_individuals(replay)) {
    return replay_evolution(model, replay, step, [&](const Generation& now) {
      std::map<int, int> families;
      for (const int label : now.labels) ++families[label];
      if (now.t > 0) add_row(now.t, std::reduce(now.offspring.begin(), now.offspring.end()), families, 0);
    });
  }
  VariantKernel::State state = VariantKernel(model).start();
  for (const std::uint64_t key : replay.xi.keys) {
    Row row(key);
    state.offspring = 0;
    step(state, row, nullptr);
    std::map<int, int> families;
    int loners = 0;
    for (const Deme& deme : state.demes) {
      for (const Family& family : deme.families())
        (family.loners() ? loners : families[family.label]) += family.size;
    }
    add_row(state.t, state.offspring, families, loners);
  }
}

}  // namespace

void trace_evolution(const Moran& model, std::uint64_t seed, int t_max, const Visit& visit) {
  Row random = stream(seed, Purpose::evolution);
  evolve_individuals(
      model, t_max, [&] { return random.uniform(); }, visit);
}

std::vector<std::string> evolution_cells(const Generation& generation, std::size_t digits) {
  const auto spaced = [digits](const std::vector<int>& numbers) {
    return fmt::format("{:>{}}", fmt::join(numbers, " "), digits);
  };
  return {std::to_string(generation.t), spaced(generation.labels), spaced(generation.parents),
          spaced(generation.offspring)};
}

void show_evolution(const Moran& model, const Replay& replay, const ForwardStep& step) {
  if (replay.view == Replay::View::table) return show_headcounts(model, replay, step);
  if (replay.view == Replay::View::newick) {
    throw InputError(
        "a forward model gives an evolution, which --csv prints; for a tree, run it with model.direction: "
        "backward");
  }
  if (1.0 * largest_population(model) * generations_in(model, replay) > limits::csv_labels) {
    throw InputError(
        fmt::format("{} individuals in {} generations are past the limit of {} labels for --csv; without "
                    "it, replay prints a line a generation",
                    largest_population(model), generations_in(model, replay), limits::csv_labels));
  }
  replay.add_row(evolution_titles);
  replay_evolution(model, replay, step, [&](const Generation& now) { replay.add_row(evolution_cells(now)); });
}

}  // namespace morantail
