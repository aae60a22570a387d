#include "analysis/tail_fit.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>

#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr int most_intervals = 12;
constexpr int fewest_intervals = 3;

/// A bend of this many standard errors shows that a tail is not straight. The errors are noisy themselves,
/// and a straight tail must hardly ever be refused.
constexpr double significant = 4.5;

/// A transient dies as a power of P(T ≥ t): 2 for Moran, 0.7 at α = 1, 0.3 at α = 1.9, 0.13 with selection.
/// Two transients of opposite sign look like a slower one, so the range goes on to half of that.
constexpr double slowest_power = 0.07;
constexpr double fastest_power = 2.5;
constexpr int powers = 15;

/// A lingering transient may be as slow as it likes, but below this it shifts ln δ by too little to matter.
constexpr double slowest_lingering_power = 0.001;
constexpr double fastest_lingering_power = 0.3;
constexpr int lingering_powers = 8;

/// In t^β δ^t, β is −3/2 for a first passage, 1 for two like queues in tandem, and n − 1 for n like waits.
constexpr double typical_exponent = 2;
/// That t counts from so many of the tail's e-foldings before the first node, since a score has no natural
/// zero. Fits to those exact laws are calibrated from 2 to 3.
constexpr double lead_of_power_law = 2.5;

/// Where ln P = −t^k, the slope grows as t to the power k − 1: 1 for a Gaussian, −1/2 for the square of an
/// exponential number, −1 for a power law. Between these bounds lie exponential tails that are still
/// settling: a first passage has −0.14 at depth 6, and ten like waits have 0.3.
constexpr double ordinary_fall = -0.2;
constexpr double ordinary_rise = 1.0 / 3;
/// A power law falls so little at its end that only the whole range shows its growth.
constexpr double growth_of_heavy_tail = -0.7;

int period_of(const std::vector<double>& counts, int first, int last) {
  int period = 0;
  int previous = 0;
  for (int t = first; t <= last; ++t) {
    if (counts[t] == 0) continue;
    if (previous > 0) period = std::gcd(period, t - previous);
    previous = t;
  }
  return std::max(period, 1);
}

struct Interval {
  int from = 0;
  int to = 0;
  Jackknifed slope;
  double weight = 0;  ///< 1 / the variance of the slope
};
using Intervals = std::span<const Interval>;

std::vector<Interval> intervals_between(const std::vector<int>& nodes,
                                        const std::map<int, Jackknifed>& log_survival) {
  constexpr double rounding = 1e-12;
  std::vector<Interval> intervals;
  for (int i = 1; i < length(nodes); ++i) {
    const Jackknifed slope =
        1.0 / (nodes[i] - nodes[i - 1]) * (log_survival.at(nodes[i]) - log_survival.at(nodes[i - 1]));
    intervals.push_back({nodes[i - 1], nodes[i], slope, std::pow(slope.error() + rounding, -2)});
  }
  return intervals;
}

Jackknifed mean_slope(Intervals intervals) {
  Jackknifed rise;
  for (const Interval& interval : intervals) rise = rise + (interval.to - interval.from) * interval.slope;
  return 1.0 / (intervals.back().to - intervals.front().from) * rise;
}

/// True if no node splits the intervals into two parts of different slope.
bool is_straight(Intervals intervals) {
  for (std::size_t split = 1; split < intervals.size(); ++split) {
    const Jackknifed bend = mean_slope(intervals.first(split)) - mean_slope(intervals.subspan(split));
    if (!(std::abs(bend.value) <= significant * bend.error())) return false;
  }
  return true;
}

/// The power of t, counted from the first node, by which the slope grows within the last thirds of the range.
Jackknifed growth(Intervals all, int thirds) {
  const Intervals part = all.last(std::max<std::size_t>(all.size() * thirds / 3, 2));
  const auto log_slope = [](Intervals half) {
    const Jackknifed slope = mean_slope(half);
    return slope.mapped(std::log(-slope.value), 1 / slope.value);
  };
  const auto age = [&](Intervals half) {
    return (half.front().from + half.back().to) / 2.0 - all.front().from;
  };
  const Intervals early = part.first(part.size() / 2);
  const Intervals late = part.subspan(early.size());
  return 1 / std::log(age(late) / age(early)) * (log_slope(late) - log_slope(early));
}

/// True if the slope changes as a power of t, and the end gives no sign that it levels off, as it does past a
/// transient or a kink. Such a tail has no decay rate, however straight its last stretch looks.
bool keeps_bending(Intervals intervals) {
  constexpr double clear = 3;  // standard errors
  constexpr double possible = 2;
  const Jackknifed whole = growth(intervals, 3);
  const Jackknifed late = growth(intervals, 2);
  const Jackknifed end = std::copysign(1.0, late.value) * growth(intervals, 1);
  const double size = std::abs(late.value);
  if ((late.value < ordinary_fall || late.value > ordinary_rise) && size > clear * late.error())
    return end.value + possible * end.error() > size / 2;
  return whole.value + clear * whole.error() < growth_of_heavy_tail &&
         late.value - possible * late.error() < growth_of_heavy_tail;
}

struct Candidate {
  Jackknifed log_delta;
  double chi_square = 0;
  double prior = 1;
  double doubt = 0;  ///< the variance of ln δ that no block shows
  std::vector<double> residuals{};
};

/// Weighted least squares for slope = ln δ + c exp(−rate t).
Candidate fit_with_rate(Intervals intervals, double rate) {
  std::vector<double> shape;
  double total = 0;
  double mean = 0;
  for (const Interval& interval : intervals) {
    const double span = rate * (interval.to - interval.from);
    shape.push_back(std::exp(-rate * (interval.from - intervals.front().from)) * -std::expm1(-span) / span);
    total += interval.weight;
    mean += interval.weight * shape.back();
  }
  mean /= total;
  double spread = 0;
  for (int i = 0; i < length(shape); ++i) spread += intervals[i].weight * std::pow(shape[i] - mean, 2);

  Candidate fit;
  double amplitude = 0;
  for (int i = 0; i < length(shape); ++i) {
    const double leverage = intervals[i].weight * (shape[i] - mean) / spread;
    amplitude += leverage * intervals[i].slope.value;
    fit.log_delta = fit.log_delta + (intervals[i].weight / total - mean * leverage) * intervals[i].slope;
  }
  for (int i = 0; i < length(shape); ++i) {
    fit.residuals.push_back(intervals[i].slope.value - fit.log_delta.value - amplitude * shape[i]);
    fit.chi_square += intervals[i].weight * std::pow(fit.residuals.back(), 2);
  }
  return fit;
}

/// A term in ln P, as a function of t, that the data can hardly tell from a straight line.
using Bend = std::function<double(double)>;

/// The same with c times a bend, where c has a standard normal prior.
Candidate fit_with_bend(Intervals intervals, double rate, const Bend& bend) {
  std::vector<Interval> term(intervals.begin(), intervals.end());
  for (Interval& each : term) each.slope = {(bend(each.to) - bend(each.from)) / (each.to - each.from)};
  // The first fit takes a part of the term for ln δ, and only the rest of it can measure c.
  const Candidate absorbed = fit_with_rate(term, rate);
  const double information = 1 + absorbed.chi_square;
  Jackknifed c;
  for (int i = 0; i < length(term); ++i)
    c = c + term[i].weight * absorbed.residuals[i] / information * intervals[i].slope;

  const Candidate first = fit_with_rate(intervals, rate);
  return {first.log_delta - absorbed.log_delta.value * c, first.chi_square - information * c.value * c.value,
          1 / std::sqrt(information), std::pow(absorbed.log_delta.value / information, 2)};
}

double geometric_step(double first, double last, int i, int count) {
  return first * std::pow(last / first, i / (count - 1.0));
}

std::vector<Bend> lingering_transients(double size, double tail_rate) {
  std::vector<Bend> bends;
  for (int i = 0; i < lingering_powers; ++i) {
    const double rate =
        tail_rate * geometric_step(slowest_lingering_power, fastest_lingering_power, i, lingering_powers);
    bends.emplace_back([size, rate](double t) { return size * std::exp(-rate * t); });
  }
  return bends;
}

Bend power_law(int first_node, double tail_rate) {
  const double origin = first_node - lead_of_power_law / tail_rate;
  return [origin](double t) { return typical_exponent * std::log(t - origin); };
}

/// The average, by likelihood, over the transient's rate and the bends. Its χ² is that of the best. The bends
/// are equally likely, and an empty one stands for none. The prior is even in the root of the rate: one that
/// is even in its logarithm overcorrects where the data can't tell the rate.
Candidate fit_with_any_rate(Intervals intervals, double tail_rate, const std::vector<Bend>& bends) {
  std::vector<Candidate> fits;
  for (int i = 0; i < powers; ++i) {
    const double power = geometric_step(slowest_power, fastest_power, i, powers);
    for (const Bend& bend : bends) {
      fits.push_back(bend ? fit_with_bend(intervals, power * tail_rate, bend)
                          : fit_with_rate(intervals, power * tail_rate));
      fits.back().prior *= std::sqrt(power);
    }
  }
  Candidate average{{}, std::ranges::min_element(fits, {}, &Candidate::chi_square)->chi_square};
  const auto likelihood = [&](const Candidate& fit) {
    return fit.prior * std::exp((average.chi_square - fit.chi_square) / 2);
  };
  double total = 0;
  for (const Candidate& fit : fits) total += likelihood(fit);
  for (const Candidate& fit : fits)
    average.log_delta = average.log_delta + likelihood(fit) / total * fit.log_delta;
  double doubt = 0;
  for (const Candidate& fit : fits)
    doubt +=
        likelihood(fit) / total * (std::pow(fit.log_delta.value - average.log_delta.value, 2) + fit.doubt);
  average.log_delta = average.log_delta.widened(std::sqrt(doubt));
  return average;
}

bool fits_well(const Candidate& fit, std::size_t intervals) {
  const auto freedom = static_cast<double>(intervals - 2);
  return fit.chi_square <= freedom + 3 * std::sqrt(2 * freedom);
}

}  // namespace

std::vector<int> tail_nodes(int first, int last, const std::vector<double>& counts) {
  if (last <= first) return {};
  const int period = period_of(counts, first, last);
  const int periods = (last - first) / period;
  const int intervals = std::min(periods, most_intervals);
  if (intervals < fewest_intervals) return {};
  std::vector<int> nodes;
  for (int i = intervals; i >= 0; --i) nodes.push_back(last - i * periods / intervals * period);
  return nodes;
}

std::optional<TailFit> fit_tail(const std::vector<int>& nodes, const std::map<int, Jackknifed>& log_survival,
                                const Support& support) {
  const std::vector<Interval> all = intervals_between(nodes, log_survival);
  if (length(all) < fewest_intervals) return std::nullopt;
  const Intervals end = Intervals(all).last(fewest_intervals);
  const double tail_rate = -mean_slope(end).value;
  if (!(tail_rate > 0) || !is_straight(end) || keeps_bending(all)) return std::nullopt;

  std::vector<Bend> bends(1);
  if (support.power_law_factor) bends.push_back(power_law(nodes.front(), tail_rate));
  Intervals window = all;
  while (window.size() > fewest_intervals &&
         !fits_well(fit_with_any_rate(window, tail_rate, bends), window.size())) {
    window = window.subspan(1);
  }
  // The first interval only stood guard: a second transient just too small to see there has faded after it.
  if (window.size() > fewest_intervals) window = window.subspan(1);
  if (support.lingering > 0) bends = lingering_transients(support.lingering, tail_rate);
  const Jackknifed log_delta = fit_with_any_rate(window, tail_rate, bends).log_delta;
  if (!(log_delta.value < 0)) return std::nullopt;
  return TailFit{log_delta, window.front().from, window.back().to};
}

}  // namespace morantail
