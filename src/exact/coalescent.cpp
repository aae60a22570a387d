#include "exact/coalescent.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "base/limits.hpp"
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

/// P(T > t) at increasing times.
class Survival {
 public:
  Survival(const TimedCoalescent& coalescent, const LineageChain& chain, std::function<void()> poll)
      : coalescent_(coalescent), lineages_(chain, Clock::continuous, std::move(poll)) {}

  Real log_at(double t) {
    if (t > t_) log_survival_ += lineages_.advance(coalescent_.intensity(std::exchange(t_, t), t)).log_left;
    return log_survival_;
  }

  Real at(double t) { return std::exp(log_at(t)); }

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

  [[nodiscard]] const std::vector<Real>& law() const { return lineages_.law(); }

 private:
  const TimedCoalescent& coalescent_;
  Lineages lineages_;
  double t_ = 0;
  Real log_survival_ = 0;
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

/// The integral of P(T > t), which in the last epoch follows from the means of the standard coalescent.
Real mean_time(const TimedCoalescent& coalescent, const LineageChain& chain, std::function<void()> poll) {
  const std::vector<Real> standard = mean_times(chain);
  const Real longest_wait = last_change(coalescent) + standard.back() / last_pace(coalescent);
  Survival survival(coalescent, chain, std::move(poll));
  Real mean = 0;
  double t = 0;
  for (const double epoch_end : coalescent.epoch_ends) {
    while (t < epoch_end) {
      const double end = panel_end(coalescent, t, epoch_end, chain.back().any());
      mean += survival.integrate(std::exchange(t, end), end);
      if (survival.at(t) * longest_wait < 1e-17L * mean) return mean;
    }
  }
  const Real left = survival.at(t);
  const std::vector<Real>& law = survival.law();
  return mean +
         left * std::inner_product(law.begin(), law.end(), standard.begin(), Real{0}) / last_pace(coalescent);
}

}  // namespace
}  // namespace exact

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
    if (pair_fall - std::log(pairs) >= goal || -survival.log_at(1999 * bin) >= goal) return bin;
  }
  throw InputError(
      fmt::format("range.depth: depth {:g} lies past every time that a double holds", range.depth));
}

}  // namespace morantail
