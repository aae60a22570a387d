#include "families/coalescent/kernel.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <span>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/genealogy/describe.hpp"

namespace morantail {
namespace {

static_assert(std::max(limits::coalescent_sample, limits::epochs + 2 * limits::migrations) <=
              std::numeric_limits<std::uint16_t>::max());

double size_in(const Timeline::Phase& phase, double time) {
  if (phase.growth == 0) return phase.epoch.end_size;
  if (phase.epoch.size_function == SizeFunction::linear) return size_at(phase.epoch, time);
  return phase.epoch.end_size * std::exp(phase.growth * (phase.epoch.end_time - time));
}

/// While the demography changes, the rate of events says nothing of how long a history can still last, and
/// one slice could hold the whole tail of the sites. This many slices share it, at the price of 16 ln(S/16)
/// more rows for S sites.
constexpr double slices_per_tail = 16;

}  // namespace

/// The time that a step may take, and bounds on the rates of the events within it. Where sizes change, a
/// merger is proposed at the bound and then thinned (Lewis and Shedler, 1979).
struct CoalescentKernel::Slice {
  double span;
  double end;
  double total;
  double margin;  ///< no size falls below this share of its present value
  std::array<double, limits::demes> sizes;
  std::array<double, 2 * limits::demes> rates;  ///< by group: of a merger, and of a migration
};

CoalescentKernel::CoalescentKernel(const Coalescent& model)
    : timeline_(model.demography),
      mergers_(model.law, lineage_count(model)),
      ploidy_(model.ploidy),
      observable_(model.observable),
      mutation_(model.mutation),
      start_{.lineages = lineage_count(model)} {
  for (int deme = 0; deme < length(model.sample); ++deme) {
    if (model.sample[deme] == 0) continue;
    start_.groups.push_back({static_cast<std::uint16_t>(timeline_.phase_at(deme, 0)),
                             static_cast<std::uint16_t>(model.sample[deme])});
  }
}

void CoalescentKernel::relocate(State& state, Group& group, int lineages, int deme, double time,
                                Genealogy* tree) const {
  if (lineages == 0) return;
  if (tree != nullptr) tree->move(timeline_.phases[group.phase].deme, deme, lineages);
  // Groups stay in the order of their demes, so that a number means the same in two similar histories.
  group.lineages -= lineages;
  if (group.lineages == 0) state.groups.erase(state.groups.begin() + (&group - state.groups.data()));
  auto target = std::ranges::lower_bound(state.groups, timeline_.first_phase[deme], {}, &Group::phase);
  if (target == state.groups.end() || target->phase >= timeline_.first_phase[deme + 1]) {
    target = state.groups.insert(target, {static_cast<std::uint16_t>(timeline_.phase_at(deme, time)), 0});
  }
  target->lineages += lineages;
}

/// Makes the moves that are due, up to the first that is random. That one takes the row, and gives true.
bool CoalescentKernel::make_moves(State& state, Row& row, Genealogy* tree) const {
  while (timeline_.moves[state.next_move].time <= state.time) {
    const Timeline::Move& move = timeline_.moves[state.next_move++];
    const auto group = std::ranges::find(state.groups, move.from,
                                         [&](const Group& any) { return timeline_.phases[any.phase].deme; });
    if (group == state.groups.end()) continue;
    const bool is_random = move.probability < 1;
    relocate(
        state, *group,
        is_random ? binomial_quantile(row.uniform(), group->lineages, move.probability) : group->lineages,
        move.to, state.time, tree);
    if (is_random) return true;
  }
  return false;
}

inline void CoalescentKernel::plan(State& state, Slice& slice) const {
  double change = timeline_.moves[state.next_move].time;
  double merging = 0;
  double migrating = 0;
  double shrinking = 0;  // the fastest relative fall of a size, backward in time
  const int groups = length(state.groups);
  for (int i = 0; i < groups; ++i) {
    Group& group = state.groups[i];
    while (timeline_.phases[group.phase].until <= state.time) ++group.phase;
    const Timeline::Phase& phase = timeline_.phases[group.phase];
    change = std::min(change, phase.until);
    migrating += slice.rates[2 * i + 1] = group.lineages * phase.leaving;
    slice.rates[2 * i] = 0;
    if (group.lineages < 2) continue;
    const double size = slice.sizes[i] = size_in(phase, state.time);
    merging += slice.rates[2 * i] = mergers_.rate(group.lineages) / (ploidy_ * size);
    const bool is_linear = phase.epoch.size_function == SizeFunction::linear;
    shrinking = std::max(shrinking, is_linear ? phase.growth / size : phase.growth);
  }
  double pace = std::max((merging + migrating) / std::numbers::ln2, 2 * shrinking);
  if (mutation_ > 0 && change < forever) {
    pace = std::max(pace, mutation_ * state.lineages / (1 + state.value / slices_per_tail));
  }
  slice.span = change - state.time;
  slice.end = change;
  if (pace * slice.span > 1) {
    slice.span = 1 / pace;
    // Time must pass even if the slice is below its last digit.
    slice.end = std::min(change, std::max(state.time + slice.span, state.time * (1 + 0x1p-52)));
  }
  slice.margin = 1;
  if (shrinking > 0) {
    slice.margin -= shrinking * slice.span;
    merging /= slice.margin;
    for (int i = 0; i < groups; ++i) slice.rates[2 * i] /= slice.margin;
  }
  slice.total = merging + migrating;
}

bool CoalescentKernel::step(State& state, Row& row, Genealogy* tree) const {
  if (make_moves(state, row, tree)) return false;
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

  const int event = weighted_index(kind, std::span(slice.rates).first(2 * state.groups.size()), slice.total);
  Group& group = state.groups[event / 2];
  const Timeline::Phase& phase = timeline_.phases[group.phase];
  if (event % 2 == 1) {
    relocate(state, group, 1, timeline_.destination(phase, before, detail), before, tree);
    return false;
  }
  if (phase.growth != 0 || slice.margin < 1) {
    if (row.uniform() * size_in(phase, state.time) >= slice.sizes[event / 2] * slice.margin) return false;
  }
  const int merged = mergers_.size(group.lineages, detail);
  if (tree != nullptr) tree->merge(phase.deme, merged, state.time);
  group.lineages -= merged - 1;
  state.lineages -= merged - 1;
  return state.lineages == 1;
}

Kernel coalescent_kernel(const Coalescent& model) {
  const int demes = length(model.demography.demes);
  Kernel kernel{"coalescent-1/splitmix64",
                demes > 1 ? detail::simulators_of(GuidedCoalescentKernel(model))
                          : detail::simulators_of(CoalescentKernel(model)),
                backward_support(model.observable, demes)};
  // Only a time tells when the last change of the demography has passed.
  for (const Demography::Deme& deme : model.demography.demes) {
    if (model.observable == Observable::tmrca)
      kernel.support.settled = std::max(kernel.support.settled, deme.epochs.front().end_time);
  }
  return kernel;
}

}  // namespace morantail
