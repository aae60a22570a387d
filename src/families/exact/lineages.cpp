#include "families/exact/lineages.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/numeric.hpp"

namespace morantail::exact {
namespace {

Real sum_of(const std::vector<Real>& law) { return std::accumulate(law.begin(), law.end(), Real{0}); }

}  // namespace

Real Losses::any() const { return std::accumulate(chance.begin() + 1, chance.end(), Real{0}); }

std::vector<Real> mean_times(const LineageChain& chain) {
  std::vector<Real> mean(chain.size());
  for (int k = 2; k < length(chain); ++k) {
    Real after = 0;
    for (int j = 1; j < length(chain[k].chance); ++j) after += chain[k].chance[j] * mean[k - j];
    mean[k] = (1 + after) / chain[k].any();
  }
  return mean;
}

Lineages::Lineages(const LineageChain& chain, Clock clock, std::function<void()> poll)
    : chain_(chain), clock_(clock), poll_(std::move(poll)), leaving_(chain.size()), law_(chain.size()) {
  for (int k = 2; k <= most(); ++k) leaving_[k] = chain[k].any();
  law_.back() = 1;
}

Real Lineages::decay_rate() const {
  if (clock_ == Clock::continuous) return leaving_[2];
  return leaving_[2] < 0.5 ? -std::log1p(-leaving_[2]) : -std::log(chain_[2].chance[0]);
}

/// Where most generations have an event, each is taken as one.
bool Lineages::goes_by_generations() const { return clock_ == Clock::generations && leaving_[most()] > 0.25; }

/// Short enough to drop fast states soon after they die. Where lineages merge in pairs it is longer, since
/// each stretch must then look as many events ahead as there are lineages.
Real Lineages::longest_stretch() const {
  constexpr int most_events =
      -std::numeric_limits<Real>::min_exponent10 * 2 / 5;  // e^−events can't underflow
  const int events = std::clamp(most() / length(chain_[most()].chance), 100, most_events);
  return clock_ == Clock::continuous ? events / leaving_[most()] : std::ceil(events / leaving_[most()]);
}

/// Returns what reaches one lineage. In place, since mass only moves to a smaller k, which has had its turn.
Real Lineages::apply_event(std::vector<Real>& law) const {
  poll_();
  const bool whole_generation = goes_by_generations();
  const Real rate = whole_generation ? 1 : leaving_[most()];
  Real negligible = std::numeric_limits<Real>::min();
  for (int k = 2; k <= most(); ++k) {
    const Real mass = std::exchange(law[k], 0);
    if (mass <= negligible) continue;
    negligible = std::max(negligible, negligible_state * mass);
    const std::vector<Real>& chance = chain_[k].chance;
    const Real share = mass / rate;
    law[k] = share * (whole_generation ? chance[0] : std::max<Real>(rate - leaving_[k], 0));
    for (int j = 1; j < length(chance); ++j) law[k - j] += share * chance[j];
  }
  return std::exchange(law[1], 0);
}

/// The number of events is Poisson, or binomial in whole generations.
Lineages::Stretch Lineages::advance_at_one_rate(Real span) {
  span = std::min(span, longest_stretch());
  const Real rate = leaving_[most()];
  Stretch stretch{.span = span, .rate = rate, .left_by_events = {1}};
  const bool poisson = clock_ == Clock::continuous;
  Real chance = std::exp(span * (poisson ? -rate : std::log1p(-rate)));
  std::vector<Real> after_events = law_;
  Real merged_by_events = 0;
  Real merged = 0;
  Real left = chance;
  for (Real& probability : law_) probability *= chance;
  for (int events = 1;; ++events) {
    const Real ratio = (poisson ? span * rate : (span - events + 1) * rate / (1 - rate)) / events;
    chance *= ratio;
    if (chance < std::numeric_limits<Real>::min()) break;
    merged_by_events += apply_event(after_events);
    merged += chance * merged_by_events;
    const Real left_by_events = stretch.left_by_events.emplace_back(sum_of(after_events));
    left += chance * left_by_events;
    for (int k = 2; k <= most(); ++k) law_[k] += chance * after_events[k];
    // All later terms together are less than this, and must be nothing to either outcome.
    const Real rest = chance / (1 - ratio);
    if (ratio < 1 && rest <= 1e-20L * merged && rest * left_by_events <= 1e-20L * left) break;
  }
  stretch.passage = condition_on_survival(merged);
  return stretch;
}

Passage Lineages::condition_on_survival(Real merged) {
  const Real left = sum_of(law_);
  while (most() > 2 && law_.back() <= negligible_state * left) law_.pop_back();
  for (Real& probability : law_) probability = left > 0 ? probability / left : 0;
  return Passage::between(merged, left);
}

Passage Lineages::advance(Real span) {
  Passage passage;
  while (span > 0 && most() > 2 && std::isfinite(span)) {
    const Stretch stretch = goes_by_generations()
                                ? Stretch{.span = 1, .passage = condition_on_survival(apply_event(law_))}
                                : advance_at_one_rate(span);
    passage.append(stretch.passage);
    span -= stretch.span;
  }
  poll_();
  if (span > 0) passage.append({-std::expm1(-span * decay_rate()), -span * decay_rate()});
  return passage;
}

}  // namespace morantail::exact
