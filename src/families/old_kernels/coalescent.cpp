#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "base/numeric.hpp"
#include "families/coalescent/kernel.hpp"
#include "families/coalescent/model.hpp"
#include "families/old_kernels/old_kernels.hpp"

namespace morantail {
namespace {

/// coalescent-1 declared nothing. The numbers of a row give the wait, the kind of event, its size or
/// destination, and the mutations.
class UndeclaredKernel : public CoalescentKernel {
 public:
  explicit UndeclaredKernel(const Coalescent& model)
      : CoalescentKernel(model), law_(model.law), pairs_(lineage_count(model) + 1, 1) {
    for (int k = 3; k < length(pairs_) && mergers_.has_multiples(); ++k)
      pairs_[k] = static_cast<double>(std::exp(log_merger_rate(law_, k, 2)) / mergers_.rate(k));
  }

  bool step(State& state, Row& row, Genealogy* tree = nullptr) const {
    if (const Pulse pulse = next_pulse(state, tree); pulse.group != nullptr) {
      const int moved = binomial_quantile(row.uniform(), pulse.group->lineages, pulse.move->probability);
      relocate(state, *pulse.group, moved, pulse.move->to, state.time, tree);
      return false;
    }
    Slice slice;
    plan(state, slice);
    const double hazard = row.exponential();
    const double kind = row.uniform();
    const double detail = row.uniform();
    const bool happens = hazard < slice.total * slice.span;
    const double span = happens ? hazard / slice.total : slice.span;
    const double before = state.time;
    state.time = happens ? std::min(before + span, slice.end) : slice.end;
    state.value += gain(observable_, mutation_, state.lineages, span, row.uniform());
    if (!happens) return false;

    const int event =
        weighted_index(kind, std::span(slice.rates).subspan(1, 2 * state.groups.size()), slice.total);
    Group& group = state.groups[event / 2];
    const Timeline::Phase& phase = timeline_.phases[group.phase];
    if (event % 2 == 1) {
      relocate(state, group, 1, destination(phase, before, detail), before, tree);
      return false;
    }
    if ((phase.growth != 0 || slice.margin < 1) &&
        row.uniform() * size_in(phase, state.time) >= slice.sizes[event / 2] * slice.margin)
      return false;
    return merge(state, group, merger_size(group.lineages, detail), tree);
  }

 private:
  [[nodiscard]] int destination(const Timeline::Phase& phase, double time, double u) const {
    double rest = u * phase.leaving;
    int deme = phase.deme;
    for (const Demography::Migration& route : timeline_.routes[phase.deme]) {
      if (!route.is_open(time)) continue;
      deme = route.source;
      if ((rest -= route.rate) < 0) break;
    }
    return deme;
  }

  [[nodiscard]] int merger_size(int lineages, double u) const {
    const double p = pairs_[lineages];
    if (u < p) return 2;
    if (const auto* dirac = std::get_if<DiracCoalescent>(&law_))
      return binomial_quantile((u - p) / (1 - p), lineages, dirac->psi, 3);
    return beta_merger_size(std::get<BetaCoalescent>(law_).alpha, lineages, 2, p, u);
  }

  CoalescentLaw law_;
  std::vector<double> pairs_;  ///< the share of mergers that are of two lineages
};

struct GuidedUndeclaredKernel : UndeclaredKernel {
  using UndeclaredKernel::UndeclaredKernel;

  [[nodiscard]] Guide guide(const State& state) const {
    const auto width = static_cast<int>(std::bit_width(static_cast<unsigned>(state.lineages - 1)));
    return {2 * std::clamp(width - 1, 0, 11) + (state.groups.size() > 1 ? 1 : 0)};
  }
};

struct FirstCoalescentModel final : CoalescentModel {
  using CoalescentModel::CoalescentModel;

  [[nodiscard]] Kernel kernel(const RunRequest& request, const Origin& origin) const override {
    return {"coalescent-1/splitmix64",
            model.sample.size() > 1 ? detail::simulators_of(GuidedUndeclaredKernel(model))
                                    : detail::simulators_of(UndeclaredKernel(model)),
            CoalescentModel::kernel(request, origin).support};
  }

  void replay(const Replay& replay) const override {
    genealogy_of(UndeclaredKernel(model), replay.xi, model.sample, deme_names()).show(replay);
  }
};

}  // namespace

AnyModel old_coalescent(const std::string& name, const AnyModel& model) {
  const auto* live = model.as<CoalescentModel>();
  return live != nullptr && name == "coalescent-1" ? FirstCoalescentModel(live->model) : model;
}

}  // namespace morantail
