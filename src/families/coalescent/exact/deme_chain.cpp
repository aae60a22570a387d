#include "families/coalescent/exact/deme_chain.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "base/numeric.hpp"

namespace morantail::exact {
namespace {

/// While a size changes, ln N changes by at most this much in a step. The error of a step is of fourth order,
/// but of first order for a state that is left within it. Such a state only counts next to the ends of a
/// stretch, so the steps get shorter there. Together that keeps the error of ln P below 1e-5 · max(1, −ln P).
constexpr double steepest_step = 1e-2;
constexpr double steepest_step_at_ends = 1e-5;

constexpr double cost_of_lookup = 200;

/// With `leaving` lineages taken from one deme, and `coming` ones put into another.
DemeChain::State changed(DemeChain::State state, int from, int leaving, int to, int coming) {
  const auto first = std::ranges::lower_bound(state, from);
  state.erase(first, first + leaving);
  state.insert(std::ranges::lower_bound(state, to), coming, to);
  return state;
}

}  // namespace

DemeChain::DemeChain(const Coalescent& model, const Timeline& timeline, Law start, Spend spend)
    : timeline_(timeline),
      ploidy_(model.ploidy),
      spend_(std::move(spend)),
      merger_rates_(start.rbegin()->first.size() + 1),
      next_move_(timeline.moves.begin()) {
  for (int k = 2; k < length(merger_rates_); ++k) {
    for (int h = 0; h <= k; ++h)
      merger_rates_[k].push_back(h < 2 ? 0 : static_cast<double>(std::exp(log_merger_rate(model.law, k, h))));
  }
  begin_stretch(std::move(start));
}

/// The number of lineages that move is binomial.
void DemeChain::scatter(Law& law, const Timeline::Move& move) const {
  for (const auto& [state, mass] : std::exchange(law, {})) {
    const auto k = static_cast<int>(std::ranges::count(state, move.from));
    spend_(cost_of_lookup * (k + 1));
    double ways = 1;
    for (int j = k; j >= (move.probability == 1 ? k : 0); ways *= j / (k - j + 1.0), --j) {
      law[changed(state, move.from, j, move.to, j)] +=
          mass * (ways * std::pow(move.probability, j) * std::pow(1 - move.probability, k - j));
    }
  }
}

/// Calls `visit(to, rate, deme)`, with the deme of a merger or −1.
void DemeChain::for_each_jump(const State& state, const auto& visit) const {
  for (auto first = state.begin(); first != state.end();
       first = std::upper_bound(first, state.end(), *first)) {
    const int deme = *first;
    const auto k = static_cast<int>(std::count(first, state.end(), deme));
    spend_(cost_of_lookup * (k + length(timeline_.routes[deme])));
    for (int h = 2; h <= k; ++h) {
      if (merger_rates_[k][h] > 0) visit(changed(state, deme, h, deme, 1), merger_rates_[k][h], deme);
    }
    for (const Demography::Migration& route : timeline_.routes[deme]) {
      if (route.is_open(since_)) visit(changed(state, deme, 1, route.source, 1), k * route.rate, -1);
    }
  }
}

/// Makes the moves that are due, and lists the states that can then be reached, with their jumps.
void DemeChain::begin_stretch(Law law) {
  for (; next_move_->time <= since_; ++next_move_) scatter(law, *next_move_);
  states_.clear();
  for (const auto& [state, mass] : law) states_.push_back(state);
  for (std::size_t i = 0; i < states_.size(); ++i) {
    for_each_jump(State(states_[i]), [&](const State& to, double /*rate*/, int /*deme*/) {
      if (to.size() > 1 && law.emplace(to, 0).second) states_.push_back(to);
    });
  }
  std::ranges::sort(states_, FewerFirst());
  law_.assign(Flow::first_state, 0);
  level_ends_.assign(1, Flow::first_state);
  jumps_.clear();
  merging_in_.clear();
  paces_.clear();
  std::set<int> occupied;
  for (std::size_t lineages = 0; const auto& [state, mass] : law) {
    for_each_jump(state, [&](const State& to, double rate, int deme) {
      const auto index = std::ranges::lower_bound(states_, to, FewerFirst()) - states_.begin();
      jumps_.push_back(
          {length(law_), to.size() == 1 ? Flow::merged : Flow::first_state + static_cast<int>(index), rate});
      merging_in_.push_back(deme);
      if (deme >= 0) paces_.emplace(deme, 0);
    });
    law_.push_back(std::max(mass, Flow::least_mass));
    if (std::exchange(lineages, state.size()) != state.size()) level_ends_.emplace_back();
    level_ends_.back() = length(law_);
    occupied.insert(state.begin(), state.end());
  }
  until_ = std::find_if(next_move_, timeline_.moves.end() - 1, [&](const Timeline::Move& move) {
             return occupied.contains(move.from);
           })->time;
  for (const int deme : occupied) until_ = std::min(until_, phase_of(deme).until);
  for (auto& [deme, value] : paces_) value = pace(deme, 0);
  steady_.reset();
  if (std::ranges::all_of(paces_, [&](const auto& entry) { return phase_of(entry.first).growth == 0; }))
    steady_ = flow_at(paces_);
}

void DemeChain::end_stretch() {
  Law law;
  for (int i = Flow::first_state; i < length(law_); ++i)
    law.emplace_hint(law.end(), states_[i - Flow::first_state], law_[i]);
  since_ = until_;
  elapsed_ = 0;
  while (next_move_->time < since_) ++next_move_;  // they were from demes without a lineage
  begin_stretch(std::move(law));
}

double DemeChain::pace(int deme, double elapsed) const {
  return 1 / (ploidy_ * size_at(phase_of(deme).epoch, std::min(since_ + elapsed, until_)));
}

Flow DemeChain::flow_at(const std::map<int, double>& paces) const {
  spend_(cost_of_lookup + 4.0 * length(jumps_));
  std::vector<Flow::Jump> jumps = jumps_;
  for (int i = 0; i < length(jumps); ++i) jumps[i].rate *= merging_in_[i] < 0 ? 1 : paces.at(merging_in_[i]);
  return {std::move(jumps), level_ends_, spend_};
}

double DemeChain::longest_step() const {
  // Steps that double let the fast levels be dropped soon after they have died out.
  if (steady_) return std::max(elapsed_, Flow::most_events / steady_->fastest_rate(length(law_)));
  double growth = 0;
  for (const auto& [deme, unused] : paces_) {
    const Timeline::Phase& phase = phase_of(deme);
    const bool is_linear = phase.epoch.size_function == SizeFunction::linear;
    growth = std::max(growth, std::abs(phase.growth) * (is_linear ? ploidy_ * pace(deme, elapsed_) : 1));
  }
  const double from_ends = std::min(elapsed_, until_ - since_ - elapsed_);
  return std::max(std::clamp(from_ends / 8, steepest_step_at_ends / growth, steepest_step / growth),
                  elapsed_ * 0x1p-50);
}

Passage DemeChain::carry(Flow& flow, double span) {
  const Passage passage = flow.advance(law_, span);
  mean_ += static_cast<double>(std::exp(log_survival_)) * law_[Flow::waited];
  log_survival_ += passage.log_left;
  return passage;
}

/// Where sizes change, a step is two halves at constant rates, chosen so that the whole is of fourth order:
/// the commutator-free method of Blanes and Moan (2006).
Passage DemeChain::step(double span) {
  if (steady_) return carry(*steady_, span);
  Passage passage;
  for (const double half : {1, -1}) {
    for (auto& [deme, value] : paces_) {
      const double early = pace(deme, elapsed_ + span * (1 - std::numbers::inv_sqrt3) / 2);
      const double late = pace(deme, elapsed_ + span * (1 + std::numbers::inv_sqrt3) / 2);
      value = std::max((early + late) / 2 + half * (early - late) * std::numbers::inv_sqrt3,
                       std::min(early, late) / 2);
    }
    Flow flow = flow_at(paces_);
    passage.append(carry(flow, span / 2));
  }
  return passage;
}

/// Lineages are apart only while some pair of them is, and meet no sooner than any pair. So a state that is
/// far rarer than each of its pairs can never matter again, in either tail.
void DemeChain::drop_negligible_levels() {
  const auto is_negligible = [&](int i) {
    const State& state = states_[i - Flow::first_state];
    for (auto a = state.begin(); law_[i] > 1e10 * Flow::least_mass && a != state.end();
         a = std::upper_bound(a, state.end(), *a)) {
      for (auto b = a + 1; b != state.end(); b = std::upper_bound(b, state.end(), *b)) {
        const auto pair = std::ranges::lower_bound(states_, State{*a, *b}, FewerFirst());
        if (*pair != State{*a, *b} || law_[i] > 1e-30 * law_[Flow::first_state + (pair - states_.begin())])
          return false;
      }
    }
    return true;
  };
  while (length(law_) > level_ends_[1]) {
    const int first = *(std::ranges::lower_bound(level_ends_, length(law_)) - 1);
    for (int i = first; i < length(law_); ++i) {
      if (!is_negligible(i)) return;
    }
    law_.resize(first);
  }
}

Passage DemeChain::advance_to(double time) {
  Passage passage;
  for (;;) {
    for (const double goal = std::min(time, until_) - since_; elapsed_ < goal;) {
      const double span = std::min(goal - elapsed_, longest_step());
      passage.append(step(span));
      elapsed_ = span == goal - elapsed_ ? goal : elapsed_ + span;
      drop_negligible_levels();
    }
    if (time <= until_) return passage;
    end_stretch();
  }
}

double DemeChain::decay_rate() {
  while (until_ < forever) end_stretch();
  std::ranges::fill(law_, 1.0 / length(states_));
  // Over so many e-folds, the start and all faster states are nothing.
  for (double span = 1 / steady_.value().fastest_rate(length(law_));; span *= 2) {
    const auto fall = static_cast<double>(-steady_.value().advance(law_, span).log_left);
    if (fall > 1e13 || std::isinf(2 * span)) return fall / span;
  }
}

}  // namespace morantail::exact
