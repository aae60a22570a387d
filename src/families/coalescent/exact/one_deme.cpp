#include "families/coalescent/exact/one_deme.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "base/numeric.hpp"
#include "families/coalescent/timeline.hpp"
#include "families/exact/lineages.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace exact {
namespace {

LineageChain merger_chain(const TimedCoalescent& coalescent, const Poll& poll) {
  LineageChain chain(coalescent.sample + 1);
  std::vector<Real> rates;
  for (int k = 2; k <= coalescent.sample; ++k) {
    poll(0);
    rates.assign(1, 0);
    for (int h = 2; h <= k; ++h) rates.push_back(coalescent.merger_rate(k, h));
    while (rates.size() > 2 && rates.back() == 0) rates.pop_back();
    chain[k].chance = rates;
  }
  return chain;
}

/// P(T > t) at increasing times. Within a stretch that is a sum of numbers, so it is cheap to ask often.
class Survival {
 public:
  Survival(const TimedCoalescent& coalescent, const LineageChain& chain, std::function<void()> poll)
      : coalescent_(coalescent), lineages_(chain, Clock::continuous, std::move(poll)) {}

  Real at(double t) {
    if (t > t_) into_stretch_ += coalescent_.intensity(std::exchange(t_, t), t);
    while (into_stretch_ > stretch_.span) {
      into_stretch_ -= stretch_.span;
      log_before_ += stretch_.passage.log_left;
      stretch_ = lineages_.advance_at_one_rate(HUGE_VALL);
    }
    const Real events = stretch_.rate * into_stretch_;
    Real chance = std::exp(log_before_ - events);
    Real left = 0;
    for (int count = 0; count < length(stretch_.left_by_events); chance *= events / ++count)
      left += chance * stretch_.left_by_events[count];
    return left;
  }

  /// By Gauss and Legendre.
  Real integrate(double from, double to) {
    using Rule = boost::math::quadrature::gauss<double, 10>;
    const double half = (to - from) / 2;
    const int nodes = static_cast<int>(Rule::abscissa().size());
    Real sum = 0;
    for (int i = nodes - 1; i >= 0; --i)
      sum += Rule::weights()[i] * at(from + half * (1 - Rule::abscissa()[i]));
    for (int i = 0; i < nodes; ++i) sum += Rule::weights()[i] * at(from + half * (1 + Rule::abscissa()[i]));
    return sum * half;
  }

 private:
  const TimedCoalescent& coalescent_;
  Lineages lineages_;
  Lineages::Stretch stretch_{.left_by_events = {1}};
  double t_ = 0;
  Real into_stretch_ = 0;  ///< in standard time
  Real log_before_ = 0;    ///< of the survival at the stretch's start
};

double last_change(const TimedCoalescent& coalescent) {
  return coalescent.epoch_ends.empty() ? 0 : coalescent.epoch_ends.back();
}

/// 1/(ploidy N) in the last epoch.
Real last_pace(const TimedCoalescent& coalescent) {
  const double from = last_change(coalescent);
  const double to = 2 * from + 1;
  return Real{coalescent.intensity(from, to)} / (to - from);
}

/// The end of a panel over which P(T > t) is smooth: N changes little, and the standard time by a fraction of
/// its age, since rates faster than that have died out.
double panel_end(const TimedCoalescent& coalescent, double from, double to, Real fastest_rate) {
  const Real most =
      std::clamp<Real>(coalescent.intensity(0, from) / 2, std::min<Real>(1 / fastest_rate, 2), 2);
  for (;;) {
    const double middle = std::midpoint(from, to);
    if (middle <= from || middle >= to) return to;
    const double first = coalescent.intensity(from, middle);
    const double second = coalescent.intensity(middle, to);
    if (first + second <= most && std::max(first, second) <= 1.5 * std::min(first, second)) return to;
    to = middle;
  }
}

/// The integral of P(T > t).
Real mean_time(const TimedCoalescent& coalescent, const LineageChain& chain, std::function<void()> poll) {
  const Real mean_in_last_epoch = mean_times(chain).back() / last_pace(coalescent);
  if (coalescent.epoch_ends.empty()) return mean_in_last_epoch;
  std::vector<double> ends = coalescent.epoch_ends;
  ends.push_back(ends.back() + 200 * static_cast<double>(mean_in_last_epoch));
  Survival survival(coalescent, chain, std::move(poll));
  Real mean = 0;
  double t = 0;
  for (const double epoch_end : ends) {
    while (t < epoch_end) {
      const double end = panel_end(coalescent, t, epoch_end, chain.back().any());
      mean += survival.integrate(std::exchange(t, end), end);
      if (survival.at(t) * ends.back() < 1e-17L * mean) return mean;
    }
  }
  return mean;
}

/// The part of an epoch that the lineages live through.
struct Stay {
  Epoch epoch;
  double since;
  double until;
};

/// Backward in time, through the sampled deme and those that it leads to. Empty if the lineages can part.
std::vector<Stay> stays_of(const Coalescent& model) {
  const auto sampled = std::ranges::max_element(model.sample);
  if (*sampled < lineage_count(model)) return {};
  const Timeline timeline(model.demography);
  auto deme = static_cast<int>(sampled - model.sample.begin());
  std::vector<Stay> stays;
  auto move = timeline.moves.begin();
  for (double t = 0; t < forever; t = stays.back().until) {
    for (; move->time <= t; ++move) {
      if (move->from == deme && move->probability < 1) return {};
      if (move->from == deme) deme = move->to;
    }
    const Timeline::Phase& phase = timeline.phases[timeline.phase_at(deme, t)];
    if (phase.leaving > 0) return {};
    stays.push_back({phase.epoch, t, std::min(phase.until, move->time)});
  }
  return stays;
}

}  // namespace
}  // namespace exact

std::optional<TimedCoalescent> in_one_deme(const Coalescent& model) {
  const std::vector<exact::Stay> stays = exact::stays_of(model);
  if (stays.empty()) return {};
  TimedCoalescent timed;
  timed.sample = lineage_count(model);
  timed.merger_rate = [law = model.law](int k, int h) {
    return h > 2 && std::holds_alternative<KingmanCoalescent>(law) ? 0 : std::exp(log_merger_rate(law, k, h));
  };
  timed.intensity = [stays, ploidy = model.ploidy](double from, double to) {
    const auto is_over = [from](const exact::Stay& stay) { return stay.until <= from; };
    double sum = 0;
    for (auto stay = std::ranges::partition_point(stays, is_over); stay != stays.end() && stay->since < to;
         ++stay) {
      const double begin = std::max(from, stay->since);
      sum += intensity(stay->epoch, begin, std::min(to, stay->until) - begin);
    }
    return sum / ploidy;
  };
  for (const exact::Stay& stay : stays) {
    if (stay.since > 0) timed.epoch_ends.push_back(stay.since);
  }
  return timed;
}

ExactLaw solve_in_bins(const TimedCoalescent& coalescent, const ExactRange& range, const Poll& poll) {
  using namespace exact;
  const LineageChain chain = merger_chain(coalescent, poll);
  LawBuilder result(range, smallest_probability);
  const auto report = [&] { poll(result.depth()); };
  Lineages lineages(chain, Clock::continuous, report);
  for (int i = 0; !result.complete(); ++i) {
    Passage bin = lineages.advance(coalescent.intensity(i * range.bin, (i + 1) * range.bin));
    bin.merged = std::max(bin.merged, std::numeric_limits<Real>::min());  // no time is impossible
    result.add(bin);
  }
  return result.finish(mean_time(coalescent, chain, report), lineages.decay_rate() * last_pace(coalescent));
}

double automatic_bin(const TimedCoalescent& coalescent, const ExactRange& range, const Poll& poll) {
  using namespace exact;
  if (range.t_max) return bin_for(*range.t_max);
  const LineageChain chain = merger_chain(coalescent, poll);
  Survival survival(coalescent, chain, [&] { poll(0); });
  const Real pairs = Real{0.5} * coalescent.sample * coalescent.sample;
  const Real goal = range.depth * std::numbers::ln10;
  // The last bin begins at the depth. The sample falls no faster than one pair, nor slower than all its
  // pairs.
  for (int exponent = -300; exponent <= 300; ++exponent) {
    const double bin = std::pow(10.0, exponent);
    const Real pair_fall = chain[2].any() * coalescent.intensity(0, 1999 * bin);
    if (pair_fall < goal) continue;
    if (pair_fall - std::log(pairs) >= goal || -std::log(survival.at(1999 * bin)) >= goal) return bin;
  }
  throw InputError(
      fmt::format("range.depth: depth {:g} lies past every time that a double holds", range.depth));
}

}  // namespace morantail
