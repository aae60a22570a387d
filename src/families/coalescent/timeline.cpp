#include "families/coalescent/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "base/numeric.hpp"

namespace morantail {
namespace {

using Route = Demography::Migration;

double growth_of(const Epoch& epoch) {
  if (epoch.size_function == SizeFunction::constant) return 0;
  const bool is_linear = epoch.size_function == SizeFunction::linear;
  return (is_linear ? epoch.end_size - epoch.start_size : std::log(epoch.end_size / epoch.start_size)) /
         (epoch.start_time - epoch.end_time);
}

void add_phases(Timeline& timeline, int deme, const std::vector<Epoch>& epochs) {
  std::set<double> changes;
  for (const Epoch& epoch : epochs) changes.insert({epoch.end_time, epoch.start_time});
  for (const Route& route : timeline.routes[deme]) changes.insert({route.end_time, route.start_time});
  auto epoch = epochs.rbegin();
  for (auto since = changes.begin(), until = std::next(since); until != changes.end(); since = until++) {
    if (*since >= epoch->start_time) ++epoch;
    double leaving = 0;
    for (const Route& route : timeline.routes[deme]) leaving += route.is_open(*since) ? route.rate : 0;
    timeline.phases.push_back({*until, leaving, growth_of(*epoch), deme, *epoch});
  }
}

/// One choice among several demes becomes a move to each, for the lineages that the earlier ones left.
void add_moves(Timeline& timeline, double time, int from, std::vector<Ancestry> targets, double staying) {
  std::ranges::stable_sort(targets, {}, &Ancestry::proportion);
  for (auto target = targets.begin(); target != targets.end(); ++target) {
    double rest = staying;
    for (auto later = target; later != targets.end(); ++later) rest += later->proportion;
    timeline.moves.push_back({time, from, target->deme, target->proportion / rest});
  }
}

double staying_in(const Demography::Pulse& pulse) {
  double staying = 1;
  for (const Ancestry& source : pulse.sources) staying -= source.proportion;
  return staying < 1e-14 ? 0 : staying;  // what rounding leaves of 1 − 0.7 − 0.2 − 0.1
}

/// Adds every deme that migration leads to from these, at one time.
void spread(const Timeline& timeline, double time, std::set<int>& demes) {
  for (std::vector<int> fresh(demes.begin(), demes.end()); !fresh.empty();) {
    const int deme = fresh.back();
    fresh.pop_back();
    for (const Route& route : timeline.routes[deme]) {
      if (route.is_open(time) && demes.insert(route.source).second) fresh.push_back(route.source);
    }
  }
}

}  // namespace

Timeline::Timeline(const Demography& demography) : routes(demography.demes.size()) {
  for (const Route& route : demography.migrations) {
    if (route.rate > 0) routes[route.dest].push_back(route);
  }
  // Forward in time a deme starts before the pulses of that moment, so backward they come first.
  std::for_each(demography.pulses.rbegin(), demography.pulses.rend(), [this](const Demography::Pulse& pulse) {
    add_moves(*this, pulse.time, pulse.dest, pulse.sources, staying_in(pulse));
  });
  for (int deme = 0; deme < length(routes); ++deme) {
    std::ranges::stable_sort(routes[deme], std::greater(), &Route::rate);
    first_phase.push_back(length(phases));
    add_phases(*this, deme, demography.demes[deme].epochs);
    add_moves(*this, demography.demes[deme].start_time(), deme, demography.demes[deme].ancestors, 0);
  }
  first_phase.push_back(length(phases));
  std::ranges::stable_sort(moves, {}, &Move::time);
  moves.emplace_back();
}

int Timeline::phase_at(int deme, double time) const {
  const auto found =
      std::ranges::upper_bound(phases.begin() + first_phase[deme], phases.begin() + first_phase[deme + 1] - 1,
                               time, {}, &Phase::until);
  return static_cast<int>(found - phases.begin());
}

std::vector<double> Timeline::changes() const {
  std::set<double> times{0};
  for (const Phase& phase : phases) times.insert({phase.until, phase.epoch.end_time});
  for (const Move& move : moves) times.insert(move.time);
  return {times.begin(), times.find(forever)};
}

std::vector<std::set<int>> Timeline::occupied_demes(const std::vector<int>& sample) const {
  std::set<int> occupied;
  for (int deme = 0; deme < length(sample); ++deme) {
    if (sample[deme] > 0) occupied.insert(deme);
  }
  std::vector<std::set<int>> in_turn;
  auto move = moves.begin();
  for (const double time : changes()) {
    for (; move->time == time; ++move) {
      if (occupied.contains(move->from)) occupied.insert(move->to);
      if (move->probability == 1) occupied.erase(move->from);
    }
    spread(*this, time, occupied);
    if (in_turn.empty() || in_turn.back() != occupied) in_turn.push_back(occupied);
  }
  return in_turn;
}

std::vector<int> Timeline::demes_apart(const std::vector<int>& sample) const {
  const std::set<int> occupied = occupied_demes(sample).back();
  const double last_change = changes().back();
  // A deme that leads to the fewest others is never left for good. Lineages meet if all demes lead to it.
  std::vector<std::set<int>> reach(sample.size());
  for (const int deme : occupied) spread(*this, last_change, reach[deme] = {deme});
  const int sink = *std::ranges::min_element(occupied, {}, [&](int deme) { return reach[deme].size(); });
  for (const int deme : occupied) {
    if (!reach[deme].contains(sink)) return {sink, deme};
  }
  return {};
}

}  // namespace morantail
