#include "models/evolution.hpp"

#include <algorithm>
#include <numeric>

#include "base/numeric.hpp"
#include "models/individual_kernel.hpp"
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

}  // namespace

void trace_evolution(const Model& model, std::uint64_t seed, int t_max,
                     const std::function<void(const Generation&)>& visit) {
  const IndividualKernel kernel(model);
  const std::array<int, 3> layout = IndividualKernel::row_layout(model);
  std::vector<double> row(std::accumulate(layout.begin(), layout.end(), 0));
  Row random = stream(seed, Purpose::evolution);
  IndividualKernel::State state = kernel.start();
  Generation generation;
  generation.labels = labels_of(state);
  visit(generation);
  while (!generation.fixed && generation.t < t_max) {
    const int deme_size = length(state.demes.front());
    std::generate(row.begin(), row.end(), [&] { return random.uniform(); });
    const bool fixed = kernel.step(state, row);
    generation = {state.t, labels_of(state), state.parents, state.family_sizes, fixed};
    for (int d = 0; d < length(generation.parents); ++d) generation.parents[d] += d * deme_size + 1;
    visit(generation);
  }
}

}  // namespace morantail
