#include <cmath>

#include "base/numeric.hpp"
#include "families/genealogy/describe.hpp"
#include "families/moran/family_kernel.hpp"
#include "families/moran/individual_kernel.hpp"
#include "families/moran/lineage_kernel.hpp"
#include "families/moran/skipping_kernel.hpp"

namespace morantail {
namespace {

constexpr int most_draws = 8;        // the family and the parent in four demes
constexpr int most_known_draws = 8;  // at each end; more would thin out the proposals of each
/// Histories in which both types live on end only a little sooner than the others. In exact laws for
/// advantages from −0.5 to 3 they add 0.2 to 2 to ln P at first, and the weaker selection is, the longer that
/// lasts.
constexpr double lingering_of_selection = 1.5;

ArrayForm individuals_of(const Moran& model) {
  const auto make = [model, row_size = static_cast<std::size_t>(IndividualKernel::row_size(model))] {
    const IndividualKernel kernel(model);
    return [kernel, row_size, first = kernel.start(),
            state = kernel.start()](std::span<const double> xi) mutable {
      state = first;
      detail::LegEnd end;
      while (!end.stopped && end.rows * row_size < xi.size()) {
        end.stopped = kernel.step(state, xi.subspan(end.rows++ * row_size, row_size));
      }
      end.recorded = state.offspring;
      return end;
    };
  };
  return {IndividualKernel::row_layout(model), make};
}

/// The family of each deme is drawn by inversion, so its rare sizes lie at the ends of a known number.
std::vector<RareDraw> rare_families(const Moran& model, int draws) {
  if (std::holds_alternative<BetaLaw>(model.offspring)) return {};
  const std::vector<Mass> masses = offspring_masses(model.offspring, model.population / deme_count(model));
  std::vector<RareDraw> rare;
  for (const bool high : {false, true}) {
    double tail = 0;
    for (int i = 0; i < std::min(length(masses), most_known_draws); ++i) {
      tail += masses[high ? length(masses) - 1 - i : i].probability;
      for (int deme = 0; tail < rare_family && deme < deme_count(model) && 2 * deme < draws; ++deme) {
        rare.push_back({2 * deme, high, static_cast<int>(-std::log2(tail))});
      }
    }
  }
  return rare;
}

Kernel stepping_kernel(const Moran& model) {
  if (model.direction == Direction::backward)
    return {"lineages-2/splitmix64", detail::simulators_of(LineageKernel(model))};
  if (has_variants(model)) return {"variants-2/splitmix64", detail::simulators_of(VariantKernel(model))};
  return {"families-2/splitmix64", detail::simulators_of(FamilyKernel(model))};
}

}  // namespace

Kernel moran_kernel(const Moran& model, bool redraw) {
  Kernel kernel = stepping_kernel(model);
  if (redraw) kernel.name += "+individuals-1";
  kernel.support = support_of(model);
  if (model.selection && model.selection->advantage != 0) kernel.support.lingering = lingering_of_selection;
  kernel.recorder = {"offspring", deme_count(model)};
  kernel.array_form = individuals_of(model);
  kernel.draws = std::clamp(2 * deme_count(model), kernel.draws, most_draws);
  kernel.rare_draws = rare_families(model, kernel.draws);
  return kernel;
}

Kernel skipping_kernel(const Moran& model) {
  Kernel kernel{skipping_kernel_name, detail::simulators_of(SkippingKernel(model)),
                backward_support(model.observable, 1)};
  kernel.support.counts_generations = model.observable == Observable::tmrca;
  return kernel;
}

}  // namespace morantail
