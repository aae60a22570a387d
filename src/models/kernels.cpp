#include "models/kernels.hpp"

#include <cmath>
#include <numeric>

#include "base/numeric.hpp"
#include "models/backward.hpp"
#include "models/family_kernel.hpp"
#include "models/individual_kernel.hpp"
#include "models/lineage_kernel.hpp"
#include "models/support.hpp"

namespace morantail {
namespace {

constexpr int most_draws = 8;        // the family and the parent in four demes
constexpr int most_known_draws = 8;  // at each end; more would thin out the proposals of each
/// Histories in which both types live on end only a little sooner than the others. In exact laws for
/// advantages from −0.5 to 3 they add 0.2 to 2 to ln P at first, and the weaker selection is, the longer that
/// lasts.
constexpr double lingering_of_selection = 1.5;

/// A time or a length is positive, and a count may be 0.
double lowest_of(Observable observable) {
  return observable == Observable::segregating_sites ? 0 : std::numeric_limits<double>::min();
}

/// In one deme, more lineages always merge sooner than two. Otherwise several stages may have the same rate,
/// or nearly.
Support backward_support(Observable observable, int demes) {
  return {.lowest = lowest_of(observable), .power_law_factor = observable != Observable::tmrca || demes > 1};
}

ArrayForm individuals_of(const Model& model) {
  const std::array<int, 3> layout = IndividualKernel::row_layout(model);
  const std::size_t row_size = std::accumulate(layout.begin(), layout.end(), 0);
  const auto make = [model, row_size] {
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
  return {layout, make};
}

/// The family of each deme is drawn by inversion, so its rare sizes lie at the ends of a known number.
std::vector<RareDraw> rare_families(const Model& model, int draws) {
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

Kernel stepping_kernel(const Model& model, Drawing drawing) {
  const std::string version = drawing == Drawing::by_alias ? "-1/splitmix64" : "-2/splitmix64";
  if (model.direction == Direction::backward)
    return {"lineages" + version, detail::simulators_of(LineageKernel(model, drawing))};
  if (has_variants(model))
    return {"variants" + version, detail::simulators_of(VariantKernel(model, drawing))};
  return {"families" + version, detail::simulators_of(FamilyKernel(model, drawing))};
}

}  // namespace

Kernel moran_kernel(const Model& model, bool redraw, MoranKernel kind) {
  if (kind == MoranKernel::skipping) {
    Kernel kernel{"mergers-1/splitmix64", skipping_simulators(model), backward_support(model.observable, 1)};
    kernel.support.counts_generations = model.observable == Observable::tmrca;
    return kernel;
  }
  Kernel kernel =
      stepping_kernel(model, kind == MoranKernel::first ? Drawing::by_alias : Drawing::by_inversion);
  if (redraw) kernel.name += "+individuals-1";
  kernel.support = support_of(model);
  // A run of release 1.0 ends as it would have, with a note that it lacks this check.
  if (kind != MoranKernel::first && model.selection && model.selection->advantage != 0)
    kernel.support.lingering = lingering_of_selection;
  kernel.recorder = {"offspring", deme_count(model)};
  kernel.array_form = individuals_of(model);
  kernel.draws = std::clamp(2 * deme_count(model), kernel.draws, most_draws);
  kernel.rare_draws = rare_families(model, kernel.draws);
  return kernel;
}

MoranKernel moran_kernel_named(const std::string& name) {
  if (name.starts_with("mergers")) return MoranKernel::skipping;
  return name.find("-1/") != std::string::npos ? MoranKernel::first : MoranKernel::stepping;
}

Kernel coalescent_kernel(const Coalescent& model) {
  Kernel kernel{"coalescent-1/splitmix64", coalescent_simulators(model),
                backward_support(model.observable, length(model.demography.demes))};
  // Only a time tells when the last change of the demography has passed.
  for (const Demography::Deme& deme : model.demography.demes) {
    for (const Epoch& epoch : deme.epochs) {
      if (model.observable == Observable::tmrca)
        kernel.support.settled = std::max(kernel.support.settled, epoch.end_time);
    }
  }
  return kernel;
}

}  // namespace morantail
