#include "models/backward.hpp"

#include <fmt/format.h>

#include <numeric>

#include "base/limits.hpp"
#include "models/coalescent_kernel.hpp"
#include "models/lineage_kernel.hpp"
#include "models/skipping_kernel.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

/// `step(row, tree)` is a kernel's step.
std::string replayed_newick(const std::vector<std::string>& names, const std::vector<int>& sample,
                            std::span<const std::uint64_t> rows, auto step) {
  if (const int leaves = std::reduce(sample.begin(), sample.end()); leaves > limits::leaves) {
    throw InputError(fmt::format("a tree of {} leaves is past the limit of {}; run a smaller model.sample",
                                 leaves, limits::leaves));
  }
  std::uint64_t seed = 0;
  for (const std::uint64_t key : rows) seed = Row(seed ^ key).bits();
  Genealogy tree(names, sample, stream(seed, Purpose::genealogy));
  for (const std::uint64_t key : rows) {
    Row row(key);
    if (step(row, tree)) return tree.newick();
  }
  throw InputError("this history leaves the range before its lineages have met, so it has no tree");
}

std::string newick_of(const auto& kernel, const std::vector<std::string>& names,
                      const std::vector<int>& sample, std::span<const std::uint64_t> rows) {
  auto state = kernel.start();
  return replayed_newick(names, sample, rows,
                         [&](Row& row, Genealogy& tree) { return kernel.step(state, row, &tree); });
}

}  // namespace

detail::SimulatorFactory coalescent_simulators(const Coalescent& model) {
  if (model.demography.demes.size() > 1) return detail::simulators_of(GuidedCoalescentKernel(model));
  return detail::simulators_of(CoalescentKernel(model));
}

detail::SimulatorFactory skipping_simulators(const Model& model) {
  return detail::simulators_of(SkippingKernel(model));
}

std::string coalescent_newick(const Coalescent& model, std::span<const std::uint64_t> rows) {
  std::vector<std::string> names;
  for (const Demography::Deme& deme : model.demography.demes)
    names.push_back(model.population ? "" : deme.name);
  return newick_of(CoalescentKernel(model), names, model.sample, rows);
}

std::string skipping_newick(const Model& model, std::span<const std::uint64_t> rows) {
  return newick_of(SkippingKernel(model), {""}, {lineage_count(model)}, rows);
}

std::string lineage_newick(const Model& model, std::span<const std::uint64_t> rows) {
  const LineageKernel kernel(model);
  LineageKernel::State state = kernel.start();
  int time = 0;
  return replayed_newick({""}, {state.lineages}, rows, [&](Row& row, Genealogy& tree) {
    const int before = state.lineages;
    const bool stopped = kernel.step(state, row);
    ++time;
    if (state.lineages < before) tree.merge(0, before - state.lineages + 1, time);
    return stopped;
  });
}

}  // namespace morantail
