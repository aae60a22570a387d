#include "families/moran/individual_kernel.hpp"

#include <algorithm>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr int migration_entries = 4;  // whether, where to, who leaves, who comes

int below(double u, int n) { return static_cast<int>(u * n); }

/// All become copies of the parent, but for the survivors, who are picked from the others one by one.
void reproduce(std::vector<int>& deme, int parent, int offspring, const double* entries,
               IndividualKernel::State& scratch) {
  const int size = length(deme);
  scratch.previous.swap(deme);
  deme.assign(size, scratch.previous[parent]);
  std::vector<int>& others = scratch.order;
  others.resize(size);
  std::iota(others.begin(), others.end(), 0);
  others[parent] = size - 1;
  for (int left = size - 1; left >= std::max(offspring, 1); --left) {
    int& survivor = others[below(*entries++, left)];
    deme[survivor] = scratch.previous[survivor];
    survivor = others[left - 1];
  }
}

void resize(std::vector<int>& deme, int size, const double* entries) {
  const int old_size = length(deme);
  while (length(deme) < size) deme.push_back(deme[below(*entries++, old_size)]);
  while (length(deme) > size) {
    deme[below(*entries++, length(deme))] = deme.back();
    deme.pop_back();
  }
}

bool all_equal(const std::vector<std::vector<int>>& demes) {
  const auto same = [first = demes.front().front()](int label) { return label == first; };
  return std::ranges::all_of(demes, [&](const auto& deme) { return std::ranges::all_of(deme, same); });
}

}  // namespace

IndividualKernel::IndividualKernel(const Moran& model)
    : schedule_(model), largest_deme_(largest_population(model) / deme_count(model)) {}

std::array<int, 3> IndividualKernel::row_layout(const Moran& model) {
  const int demes = deme_count(model);
  const int members = largest_population(model) * (model.sizes.empty() ? 1 : 2);
  return {demes, demes, members + (demes > 1 ? migration_entries * demes : 0)};
}

IndividualKernel::State IndividualKernel::start() const {
  const int demes = schedule_.demes.count;
  const int size = schedule_.epochs.front().deme_size;
  State state{.parents = std::vector<int>(demes), .family_sizes = std::vector<int>(demes)};
  for (int d = 0; d < demes; ++d) {
    std::vector<int>& deme = state.demes.emplace_back(size);
    std::iota(deme.begin(), deme.end(), d * size);
  }
  return state;
}

bool IndividualKernel::step(State& state, std::span<const double> row) const {
  const std::size_t demes = state.demes.size();
  const Era& epoch = schedule_.epochs[state.epoch];
  const double* entries = &row[2 * demes];
  for (std::size_t d = 0; d < demes; ++d, entries += largest_deme_) {
    state.parents[d] = choose_parent(state.demes[d], row[d]);
    state.family_sizes[d] = epoch.offspring.quantile(row[demes + d]);
    state.offspring += state.family_sizes[d];
    reproduce(state.demes[d], state.parents[d], state.family_sizes[d], entries, state);
  }
  if (++state.t == epoch.last) {
    const int size = schedule_.epochs[++state.epoch].deme_size;
    for (std::size_t d = 0; d < demes; ++d, entries += largest_deme_) resize(state.demes[d], size, entries);
  }
  if (demes > 1) migrate(state, row.last(migration_entries * demes).data());
  return all_equal(state.demes);
}

int IndividualKernel::choose_parent(const std::vector<int>& deme, double u) const {
  if (schedule_.selection.advantage == 0) return below(u, length(deme));
  const auto carries = [this](int label) { return label < schedule_.selection.carriers; };
  const auto carriers = static_cast<int>(std::count_if(deme.begin(), deme.end(), carries));
  ParentChoice choice =
      choose_by_fitness(u, carriers, length(deme) - carriers, schedule_.selection.advantage);
  int place = 0;
  while (carries(deme[place]) != choice.carrier || choice.place-- > 0) ++place;
  return place;
}

void IndividualKernel::migrate(State& state, const double* entries) const {
  for (int d = 0; d < length(state.demes); ++d, entries += migration_entries) {
    if (entries[0] >= schedule_.demes.migration) continue;
    std::vector<int>& home = state.demes[d];
    std::vector<int>& away = state.demes[schedule_.partner(d, below(entries[1], length(state.demes) - 1))];
    std::swap(home[below(entries[2], length(home))], away[below(entries[3], length(away))]);
  }
}

}  // namespace morantail
