#include "exact/coalescent.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "exact/lineages.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace exact {
namespace {

LineageChain merger_chain(const TimedCoalescent& coalescent, const Poll& poll) {
  if (coalescent.sample > limits::exact_lineages) {
    throw InputError(fmt::format("model.sample: method: exact takes up to {} lineages, not {}",
                                 limits::exact_lineages, coalescent.sample));
  }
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

/// Whether a lineage that is in the deme from `since` until its start can move elsewhere in that time.
bool can_leave(const Demography& demography, int deme, double since) {
  const auto migrates = [&](const Demography::Migration& m) {
    return m.dest == deme && m.rate > 0 && m.start_time > since;
  };
  const auto jumps = [&](const Demography::Pulse& pulse) {
    return pulse.dest == deme && pulse.time >= since;
  };
  return std::ranges::any_of(demography.migrations, migrates) ||
         std::ranges::any_of(demography.pulses, jumps);
}

/// The part of an epoch that the lineages live through.
struct Stay {
  Epoch epoch;
  double since;
};

/// Backward in time, through the sampled deme and its line of ancestors. Empty if the lineages can part.
std::vector<Stay> stays_of(const Coalescent& model) {
  const auto sampled = [](int genomes) { return genomes > 0; };
  if (std::ranges::count_if(model.sample, sampled) != 1) return {};
  auto index = static_cast<int>(std::ranges::find_if(model.sample, sampled) - model.sample.begin());
  std::vector<Stay> stays;
  for (double t = 0;;) {
    const Demography::Deme& deme = model.demography.demes[index];
    if (deme.ancestors.size() > 1 || can_leave(model.demography, index, t)) return {};
    std::for_each(deme.epochs.rbegin(), deme.epochs.rend(), [&](const Epoch& epoch) {
      if (epoch.start_time > t) stays.push_back({epoch, std::exchange(t, epoch.start_time)});
    });
    if (deme.ancestors.empty()) return stays;
    index = deme.ancestors.front().deme;
  }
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
    const auto is_over = [from](const exact::Stay& stay) { return stay.epoch.start_time <= from; };
    double sum = 0;
    for (auto stay = std::ranges::partition_point(stays, is_over); stay != stays.end() && stay->since < to;
         ++stay) {
      const double begin = std::max(from, stay->since);
      sum += intensity(stay->epoch, begin, std::min(to, stay->epoch.start_time) - begin);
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
