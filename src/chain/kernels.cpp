#include "chain/kernels.hpp"

#include "chain/redraw_replica.hpp"
#include "models/family_kernel.hpp"
#include "models/lineage_kernel.hpp"

namespace morantail {
namespace {

Kernel fast_kernel(const Model& model) {
  if (model.direction == Direction::backward) {
    return {"lineages-1/splitmix64", detail::simulators_of(LineageKernel(model))};
  }
  if (has_variants(model)) return {"variants-1/splitmix64", detail::simulators_of(VariantKernel(model))};
  return {"families-1/splitmix64", detail::simulators_of(FamilyKernel(model))};
}

}  // namespace

Kernel moran_kernel(const Model& model, bool redraw) {
  Kernel kernel = fast_kernel(model);
  if (redraw) kernel.name += "+individuals-1";
  kernel.support = support_of(model);
  kernel.families_per_generation = deme_count(model);
  kernel.redraw_layout = IndividualKernel::row_layout(model);
  kernel.redraw_replicas = [model](int t_max, bool long_start) {
    return std::make_unique<RedrawReplica>(model, t_max, long_start);
  };
  return kernel;
}

Kernel user_kernel(detail::SimulatorFactory simulators) { return {"user/splitmix64", std::move(simulators)}; }

}  // namespace morantail
