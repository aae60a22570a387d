#include "families/coalescent/kernel.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <span>

#include "base/numeric.hpp"
#include "families/genealogy/describe.hpp"

namespace morantail {
namespace {

static_assert(std::max(limits::coalescent_sample, limits::epochs + 2 * limits::migrations) <=
              std::numeric_limits<std::uint16_t>::max());

/// While the demography changes, the rate of events says nothing of how long a history can still last, and
/// one slice could hold the whole tail of the sites. This many slices share it, at the price of 16 ln(S/16)
/// more rows for S sites.
constexpr double slices_per_tail = 16;

/// One choice among all counts, since the sampler would not find many rare choices that must agree.
int choose_count(Row& row, int trials, double p) {
  boost::container::small_vector<double, 32> weights(trials + 1);
  const int mode = std::min(static_cast<int>((trials + 1) * p), trials);
  const auto rise = [&](int k) { return p / (1 - p) * (trials - k) / (k + 1); };
  weights[mode] = 1;
  for (int k = mode; k < trials && weights[k] > 0; ++k) weights[k + 1] = weights[k] * rise(k);
  for (int k = mode; k > 0 && weights[k] > 0; --k) weights[k - 1] = weights[k] / rise(k - 1);
  return row.choice({weights.data(), weights.size()});
}

int choose_destination(Row& row, const std::vector<Demography::Migration>& routes, double time) {
  if (routes.size() == 1) return routes.front().source;
  boost::container::small_vector<double, 32> rates;
  for (const Demography::Migration& route : routes) rates.push_back(route.is_open(time) ? route.rate : 0);
  return routes[row.choice({rates.data(), rates.size()})].source;
}

/// By deme, roughly the probability of the likeliest way on which a lineage gets there. A migration has as
/// long to happen as it lasts, or as a pair does.
std::vector<double> accessibility(const Coalescent& model, const Timeline& timeline) {
  std::vector<Timeline::Move> ways(timeline.moves.begin(), timeline.moves.end() - 1);
  for (const Demography::Migration& route : model.demography.migrations) {
    const double size = timeline.phases[timeline.phase_at(route.dest, route.end_time)].epoch.end_size;
    const double span = std::min(route.start_time - route.end_time, model.ploidy * size);
    ways.push_back({route.end_time, route.dest, route.source, std::min(route.rate * span, 1.0)});
  }
  std::vector<double> access(model.sample.size());
  std::ranges::transform(model.sample, access.begin(), [](int genomes) { return genomes > 0 ? 1 : 0; });
  for (std::vector<double> before; before != access;) {
    before = access;
    for (const Timeline::Move& way : ways)
      access[way.to] = std::max(access[way.to], access[way.from] * way.probability);
  }
  return access;
}

}  // namespace

double CoalescentKernel::size_in(const Timeline::Phase& phase, double time) {
  if (phase.growth == 0) return phase.epoch.end_size;
  if (phase.epoch.size_function == SizeFunction::linear) return size_at(phase.epoch, time);
  return phase.epoch.end_size * std::exp(phase.growth * (phase.epoch.end_time - time));
}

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

bool CoalescentKernel::merge(State& state, Group& group, int lineages, Genealogy* tree) const {
  if (tree != nullptr) tree->merge(timeline_.phases[group.phase].deme, lineages, state.time);
  group.lineages -= lineages - 1;
  state.lineages -= lineages - 1;
  return state.lineages == 1;
}

CoalescentKernel::Pulse CoalescentKernel::next_pulse(State& state, Genealogy* tree) const {
  while (timeline_.moves[state.next_move].time <= state.time) {
    const Timeline::Move& move = timeline_.moves[state.next_move++];
    const auto group = std::ranges::find(state.groups, move.from,
                                         [&](const Group& any) { return timeline_.phases[any.phase].deme; });
    if (group == state.groups.end()) continue;
    if (move.probability < 1) return {&*group, &move};
    relocate(state, *group, group->lineages, move.to, state.time, tree);
  }
  return {};
}

void CoalescentKernel::plan(State& state, Slice& slice) const {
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
    migrating += slice.rates[2 * i + 2] = group.lineages * phase.leaving;
    slice.rates[2 * i + 1] = 0;
    if (group.lineages < 2) continue;
    const double size = slice.sizes[i] = size_in(phase, state.time);
    merging += slice.rates[2 * i + 1] = mergers_.rate(group.lineages) / (ploidy_ * size);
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
    for (int i = 0; i < groups; ++i) slice.rates[2 * i + 1] /= slice.margin;
  }
  slice.total = merging + migrating;
}

bool CoalescentKernel::step(State& state, Row& row, Genealogy* tree) const {
  if (const Pulse pulse = next_pulse(state, tree); pulse.group != nullptr) {
    const int moved = choose_count(row, pulse.group->lineages, pulse.move->probability);
    relocate(state, *pulse.group, moved, pulse.move->to, state.time, tree);
    return false;
  }
  Slice slice;
  plan(state, slice);
  const double hazard = slice.total * slice.span;
  // Of some event against none. Most slices are cut to make them even.
  const double odds = std::abs(hazard - std::numbers::ln2) < 1e-15 ? 1 : std::expm1(hazard);
  slice.rates[0] = odds > 0 ? slice.total / odds : 1;
  const int event = row.choice(std::span(slice.rates).first(1 + 2 * state.groups.size())) - 1;
  const double when = row.uniform();
  const double span = event < 0 ? slice.span : -std::log1p(-when * odds / (1 + odds)) / slice.total;
  const double before = state.time;
  state.time = event < 0 ? slice.end : std::min(before + span, slice.end);
  state.value += gain(observable_, mutation_, state.lineages, span, row);
  if (event < 0) return false;

  Group& group = state.groups[event / 2];
  const Timeline::Phase& phase = timeline_.phases[group.phase];
  if (event % 2 == 1) {
    relocate(state, group, 1, choose_destination(row, timeline_.routes[phase.deme], before), before, tree);
    return false;
  }
  if (phase.growth != 0 || slice.margin < 1) {
    if (!row.chance(std::min(slice.sizes[event / 2] * slice.margin / size_in(phase, state.time), 1.0)))
      return false;
  }
  return merge(state, group, mergers_.size(group.lineages, row), tree);
}

GuidedCoalescentKernel::GuidedCoalescentKernel(const Coalescent& model)
    : CoalescentKernel(model), ranks_(model.sample.size()) {
  constexpr double often = 0.05;
  const std::vector<double> access = accessibility(model, timeline_);
  std::vector<int> rare(access.size());
  std::iota(rare.begin(), rare.end(), 0);
  std::erase_if(rare, [&](int deme) { return access[deme] == 0 || access[deme] >= often; });
  std::ranges::stable_sort(rare, {}, [&](int deme) { return access[deme]; });
  // The six rarest have a rank of their own.
  for (int rank = std::min(length(rare), 7); const int deme : rare) ranks_[deme] = std::max(rank--, 1);
}

Guide GuidedCoalescentKernel::guide(const State& state) const {
  constexpr int sizes = 12;  // powers of 2
  int rank = 0;
  for (const Group& group : state.groups) rank = std::max(rank, ranks_[timeline_.phases[group.phase].deme]);
  const auto width = static_cast<int>(std::bit_width(static_cast<unsigned>(state.lineages - 1)));
  return 2 * (sizes * rank + std::clamp(width - 1, 0, sizes - 1)) + (state.groups.size() > 1 ? 1 : 0);
}

Kernel coalescent_kernel(const Coalescent& model) {
  const int demes = length(model.demography.demes);
  Kernel kernel{"coalescent-2/splitmix64",
                demes > 1 ? detail::simulators_of(GuidedCoalescentKernel(model))
                          : detail::simulators_of(CoalescentKernel(model)),
                backward_support(model.observable, demes)};
  kernel.draws = 0;
  // Only a time tells when the last change of the demography has passed.
  for (const Demography::Deme& deme : model.demography.demes) {
    if (model.observable == Observable::tmrca)
      kernel.support.settled = std::max(kernel.support.settled, deme.epochs.front().end_time);
  }
  return kernel;
}

}  // namespace morantail
