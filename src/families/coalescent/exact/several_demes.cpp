#include "families/coalescent/exact/several_demes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "base/numeric.hpp"
#include "families/coalescent/exact/deme_chain.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

using exact::DemeChain;

double pairs_among(double lineages) { return lineages * (lineages - 1) / 2; }

DemeChain::Law whole_sample(const Coalescent& model) {
  DemeChain::State state;
  for (int deme = 0; deme < length(model.sample); ++deme) state.insert(state.end(), model.sample[deme], deme);
  return {{state, 1}};
}

/// A pair that is picked from the sample at random.
DemeChain::Law random_pair(const Coalescent& model) {
  DemeChain::Law law;
  for (int a = 0; a < length(model.sample); ++a) {
    for (int b = a; b < length(model.sample); ++b) {
      const double pairs = a == b ? pairs_among(model.sample[a]) : model.sample[a] * model.sample[b];
      if (pairs > 0) law[{a, b}] = pairs / pairs_among(lineage_count(model));
    }
  }
  return law;
}

struct OutOfWork {};

/// Bounds on P(T > t). The sample is apart just while some genome is apart from the first. So the law of T is
/// at least that of any pair, and at most the sum over the pairs that hold the first genome.
Bounds bounds_on_time(const Coalescent& model, const std::vector<double>& times) {
  double work = 3e8;  // counted and not timed, so that the verdict is the same on every machine
  const exact::Spend spend = [&](double operations) {
    if ((work -= operations) < 0) throw OutOfWork();
  };
  const Timeline timeline(model.demography);
  const DemeChain::Law pairs = random_pair(model);
  const int first = pairs.begin()->first[0];
  Bounds bounds{std::vector(times.size(), -infinity), std::vector(times.size(), -infinity)};
  for (const auto& [pair, share] : pairs) {
    const int partners = pair[0] != first ? 0 : model.sample[pair[1]] - (pair[1] == first ? 1 : 0);
    int i = 0;
    try {
      for (DemeChain chain(model, timeline, {{pair, 1}}, spend); i < length(times); ++i) {
        chain.advance_to(times[i]);
        // Past its least mass, the chain may be too high.
        if (chain.log_survival() > std::log(exact::Flow::least_mass * 1e20))
          bounds.lower[i] = std::max(bounds.lower[i], chain.log_survival());
        bounds.upper[i] = log_add(bounds.upper[i], std::log(partners) + chain.log_survival());
      }
    } catch (const OutOfWork&) {
      if (partners > 0) std::fill(bounds.upper.begin() + i, bounds.upper.end(), 0);
    }
  }
  for (double& upper : bounds.upper) upper = std::min(upper, 0.0);
  return bounds;
}

/// A lower bound on ln P(X ≥ count) for a Poisson number X.
double log_poisson_tail(double count, double mean) {
  if (mean >= count) return -std::numbers::ln2;  // by the median
  // Stirling's upper bound on the factorial, in a form that keeps its digits for any count.
  const double ratio = mean / count;
  return count * (std::log(ratio) + (1 - ratio)) - std::log(2 * std::numbers::pi * count) / 2 -
         1 / (12 * count);
}

/// Until the ancestor there are two lineages or more, so the sites are at least Poisson with the mean 2μT.
std::vector<double> lower_bounds_on_sites(const Coalescent& model, std::span<const double> values) {
  const auto count = [](double value) { return std::floor(value) + 1; };
  std::vector<double> times;
  for (const double value : values) times.push_back(count(value) / (2 * model.mutation) * (1 + 1e-15));
  for (int i = 1; i <= 100; ++i) times.push_back(times[values.size() - 1] * std::pow(0.8, i));
  std::ranges::sort(times);
  const std::vector<double> apart = bounds_on_time(model, times).lower;
  std::vector<double> lower;
  for (const double value : values) {
    double& bound = lower.emplace_back(value < 0 ? 0 : -infinity);
    for (int i = 0; i < length(times) && value >= 0; ++i) {
      if (times[i] > 0)
        bound = std::max(bound, apart[i] + log_poisson_tail(count(value), 2 * model.mutation * times[i]));
    }
  }
  return lower;
}

}  // namespace

ExactLaw solve_in_bins(const Coalescent& model, const ExactRange& range, const Poll& poll) {
  const Timeline timeline(model.demography);
  exact::LawBuilder result(range, exact::Flow::least_mass * 1e20);
  const exact::Spend spend = [&](double /*operations*/) { poll(result.depth()); };
  DemeChain chain(model, timeline, whole_sample(model), spend);
  while (!result.complete()) result.add(chain.advance_to((result.bins() + 1) * range.bin));
  // The last two lineages make the tail.
  const double decay_rate = DemeChain(model, timeline, random_pair(model), spend).decay_rate();
  const double longest_wait = timeline.changes().back() + pairs_among(lineage_count(model)) / decay_rate;
  for (double t = result.bins() * range.bin, span = range.bin;
       std::exp(chain.log_survival()) * longest_wait > 1e-12 * chain.mean(); span *= 2)
    chain.advance_to(t += span);
  return result.finish(chain.mean(), decay_rate);
}

double automatic_bin(const Coalescent& model, const ExactRange& range, const Poll& poll) {
  if (range.t_max) return exact::bin_for(*range.t_max);
  const Timeline timeline(model.demography);
  const exact::Spend spend = [&](double /*operations*/) { poll(0); };
  DemeChain pair(model, timeline, random_pair(model), spend);
  DemeChain sample(model, timeline, whole_sample(model), spend);
  const double goal = -range.depth * std::numbers::ln10;
  // The last bin begins at the depth. The sample falls no faster than one pair, nor slower than all its
  // pairs.
  for (int exponent = -60; exponent <= 300; ++exponent) {
    const double bin = std::pow(10.0, exponent);
    pair.advance_to(1999 * bin);
    if (pair.log_survival() > goal) continue;
    if (pair.log_survival() + std::log(pairs_among(lineage_count(model))) <= goal) return bin;
    sample.advance_to(1999 * bin);
    if (sample.log_survival() <= goal) return bin;
  }
  throw InputError(
      fmt::format("range.depth: depth {:g} lies past every time that a double holds", range.depth));
}

Bounds bounds_from_pairs(const Coalescent& model, std::span<const double> values) {
  std::vector<double> times(values.begin(), values.end());
  if (model.observable == Observable::tmrca || values.empty()) return bounds_on_time(model, times);
  const std::vector<double> anything(values.size());
  if (model.observable == Observable::segregating_sites)
    return {lower_bounds_on_sites(model, values), anything};
  for (double& time : times) time /= 2;  // the branch length is at least 2T
  return {bounds_on_time(model, times).lower, anything};
}

}  // namespace morantail
