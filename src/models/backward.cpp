#include "models/backward.hpp"

#include "models/coalescent_kernel.hpp"
#include "models/lineage_kernel.hpp"
#include "models/skipping_kernel.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

/// `step(row, tree)` is a kernel's step.
Genealogy replayed_genealogy(const std::vector<std::string>& names, const std::vector<int>& sample,
                             std::span<const std::uint64_t> rows, auto step) {
  std::uint64_t seed = 0;
  for (const std::uint64_t key : rows) seed = Row(seed ^ key).bits();
  Genealogy tree(names, sample, stream(seed, Purpose::genealogy));
  for (const std::uint64_t key : rows) {
    Row row(key);
    if (step(row, tree)) return tree;
  }
  throw InputError("this history leaves the range before its lineages have met, so it has no tree");
}

Genealogy genealogy_of(const auto& kernel, const std::vector<std::string>& names,
                       const std::vector<int>& sample, std::span<const std::uint64_t> rows) {
  auto state = kernel.start();
  return replayed_genealogy(names, sample, rows,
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

Genealogy coalescent_genealogy(const Coalescent& model, std::span<const std::uint64_t> rows) {
  std::vector<std::string> names;
  for (const Demography::Deme& deme : model.demography.demes)
    names.push_back(model.population ? "" : deme.name);
  return genealogy_of(CoalescentKernel(model), names, model.sample, rows);
}

Genealogy skipping_genealogy(const Model& model, std::span<const std::uint64_t> rows) {
  return genealogy_of(SkippingKernel(model), {""}, {lineage_count(model)}, rows);
}

Genealogy lineage_genealogy(const Model& model, std::span<const std::uint64_t> rows, Drawing drawing) {
  const LineageKernel kernel(model, drawing);
  LineageKernel::State state = kernel.start();
  int time = 0;
  return replayed_genealogy({""}, {state.lineages}, rows, [&](Row& row, Genealogy& tree) {
    const int before = state.lineages;
    const bool stopped = kernel.step(state, row);
    ++time;
    if (state.lineages < before) tree.merge(0, before - state.lineages + 1, time);
    return stopped;
  });
}

}  // namespace morantail
