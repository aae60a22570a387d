#include <fmt/format.h>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <utility>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/exact/lineages.hpp"
#include "families/moran/exact/exact.hpp"
#include "families/moran/exact/family_chain.hpp"
#include "families/moran/offspring.hpp"
#include "morantail/error.hpp"

namespace morantail::exact {
namespace {

/// A term of a sum over U. A quadrature puts terms between the whole numbers too.
struct Term {
  double u;
  Real weight;
};

/// P(U = u), as a smooth function of u. A difference of the distribution function would lose log10 N digits.
double beta_mass(double alpha, int population, double u) {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double cells = population + 1.0;
  if (u == 0) return boost::math::ibeta(alpha, 2 - alpha, 1 / cells, Policy());
  if (u == population) return boost::math::ibeta(2 - alpha, alpha, 1 / cells, Policy());
  const auto density = [&](double x) { return std::pow((u + x) / (cells - u - x), alpha - 1); };
  return boost::math::quadrature::gauss<double, 15>::integrate(density, 0.0, 1.0) / cells /
         boost::math::beta(alpha, 2 - alpha, Policy());
}

/// A billion terms are too many. Where they change slowly, the three-point Gauss rule for sums stands for a
/// run of them. A run is so short against the scale of that change that the error is below 1e-13.
std::vector<Term> beta_terms(double alpha, int population, int lineages) {
  std::vector<Term> terms;
  const auto add = [&](double u, double count) {
    terms.push_back({u, Real{count} * beta_mass(alpha, population, u)});
  };
  for (int first = 0; first <= population;) {
    const double u = first;
    const double rest = population - u;
    const double spread_given_hits = std::sqrt(u * rest * (population - lineages) / population / lineages);
    const double run = std::floor(std::min({u, rest, spread_given_hits}) / 40);
    if (run < 4) {
      add(first++, 1);
      continue;
    }
    const double middle = u + (run - 1) / 2;
    const double offset = std::sqrt((3 * run * run - 7) / 20);
    const double outer = run * (run * run - 1) / (24 * offset * offset);
    add(middle - offset, outer);
    add(middle, run - 2 * outer);
    add(middle + offset, outer);
    first += static_cast<int>(run);
  }
  return terms;
}

std::vector<Term> offspring_terms(const Moran& model) {
  if (const auto* beta = std::get_if<BetaLaw>(&model.offspring))
    return beta_terms(beta->alpha, model.population, lineage_count(model));
  std::vector<Term> terms;
  for (const Mass& mass : offspring_masses(model.offspring, model.population))
    terms.push_back({static_cast<double>(mass.value), mass.probability});
  return terms;
}

/// The hypergeometric law of the number of k lineages among u of n individuals, built outward from its mode.
std::vector<Real> hypergeometric(Real n, Real u, int k) {
  const auto least = static_cast<int>(std::max<Real>(0, std::ceil(k - (n - u))));
  const auto most = static_cast<int>(std::min<Real>(k, std::floor(u)));
  const int mode = std::clamp(static_cast<int>((k + 1) * (u + 1) / (n + 2)), least, most);
  const auto rise = [&](int h) { return (u - h) * (k - h) / ((h + 1) * (n - u - k + h + 1)); };
  std::vector<Real> law(most + 1);
  law[mode] = 1;
  for (int h = mode; h < most && law[h] > 0; ++h) law[h + 1] = law[h] * rise(h);
  for (int h = mode; h > least && law[h] > 0; --h) law[h - 1] = law[h] / rise(h - 1);
  const Real scale = 1 / std::accumulate(law.begin(), law.end(), Real{0});
  for (Real& probability : law) probability *= scale;
  return law;
}

/// From the law of the number of k lineages in the family to that of k − 1: forget one lineage at random.
void forget_lineage(std::vector<Real>& hits, int k) {
  hits.push_back(0);
  for (int h = 0; h + 1 < length(hits); ++h) hits[h] = (hits[h] * (k - h) + hits[h + 1] * (h + 1)) / k;
  hits.resize(std::min(length(hits) - 1, k));
}

std::vector<Real> losses_from_hits(const std::vector<Real>& hits) {
  std::vector<Real> losses(hits.begin() + 1, hits.end());
  losses.front() += hits.front();
  return losses;
}

constexpr Real last_time = std::numeric_limits<std::int64_t>::max();

bool needs_no_matrix(const Moran& model) {
  return is_uniform(model.offspring) && lineage_count(model) > limits::exact_lineages;
}

/// In place, since mass only moves to a smaller k, which has had its turn.
void step_by_matrix(Weights& law, const LineageChain& chain) {
  Real negligible = 0;
  for (int k = 2; k < length(law); ++k) {
    const auto [probability, offspring] = std::exchange(law[k], {});
    if (probability <= negligible) continue;
    negligible = std::max(negligible, negligible_state * probability);
    const Losses& losses = chain[k];
    for (int j = 0; j < length(losses.chance); ++j) {
      law[k - j] +=
          {probability * losses.chance[j], offspring * losses.chance[j] + probability * losses.offspring[j]};
    }
  }
}

/// If U is uniform, so is the number h of k lineages in the family, and E[U | h] = h + (h + 1)(N − k)/(k +
/// 2). That is linear in h, so running sums over k do the work of the matrix.
void step_uniformly(Weights& law, int population) {
  Weight from_above;
  Real slope = 0;  // what one more hit adds to `from_above.offspring`
  for (int k = length(law) - 1; k >= 1; --k) {
    const Weight each = law[k] * (Real{1} / (k + 1));
    const Real unseen = static_cast<Real>(population - k) / (k + 2);
    const Weight no_hit{each.probability, each.offspring + each.probability * unseen};
    from_above += no_hit;
    slope += each.probability * (1 + unseen);
    from_above.offspring += slope;
    law[k] = from_above + no_hit;
  }
}

Real uniform_mean_time(int lineages) {
  Real mean = 0;
  Real sum = 0;
  for (int k = 2; k <= lineages; ++k) sum += mean = (k + 1 + sum) / (k - 1);
  return mean;
}

/// Tells a bin that has underflowed from an impossible one.
Passage never_zero(Passage bin, Real upper_edge, const Support& support) {
  if (support.endless && upper_edge >= support.shortest)
    bin.merged = std::max(bin.merged, std::numeric_limits<Real>::min());
  return bin;
}

/// One generation at a time, which also gives the mean U.
void add_generations(LawBuilder& result, const Moran& model, const std::function<void(Weights&)>& step,
                     const Poll& poll) {
  const Support support = support_of(model);
  Weights law(lineage_count(model) + 1);
  law.back().probability = 1;
  for (int t = 1; !result.complete(); ++t) {
    poll(result.depth());
    step(law);
    const Weight merged = std::exchange(law[1], {});
    Real left = 0;
    for (const Weight& weight : law) left += weight.probability;
    result.add_generation(never_zero(Passage::between(merged.probability, left), t, support),
                          static_cast<double>(merged.offspring / merged.probability / t));
    while (length(law) > 3 && law.back().probability <= negligible_state * left) law.pop_back();
    for (Weight& weight : law) weight = weight * (left > 0 ? 1 / left : 0);
  }
}

ExactLaw solve_uniform(const Moran& model, const ExactRange& range, const Poll& poll) {
  LawBuilder result(range, smallest_probability);
  add_generations(
      result, model, [&](Weights& law) { step_uniformly(law, model.population); }, poll);
  return result.finish(uniform_mean_time(lineage_count(model)), std::log(1.5L));
}

[[noreturn]] void refuse_past_last_time(double depth_there) {
  throw InputError(fmt::format("range: it ends past the limit of t = {:.3g}; a depth up to {} would fit",
                               static_cast<double>(last_time), std::floor(10 * depth_there) / 10));
}

}  // namespace

/// Every row follows from the one above by sums of positive terms, so n lineages cost n² steps and no digits.
LineageChain lineage_chain(const Moran& model, bool with_offspring) {
  const int lineages = lineage_count(model);
  const std::vector<Term> terms = offspring_terms(model);
  Real total = 0;
  for (const Term& term : terms) total += term.weight;
  std::vector<Real> hits(std::min(offspring_range(model.offspring, model.population).most, lineages) + 1);
  std::vector<Real> weighted_hits(hits.size());
  for (const Term& term : terms) {
    const std::vector<Real> law = hypergeometric(model.population, term.u, lineages);
    for (int h = 0; h < length(law); ++h) {
      const Real probability = law[h] * (term.weight / total);
      hits[h] += probability;
      weighted_hits[h] += probability * term.u;
    }
  }
  LineageChain chain(lineages + 1);
  for (int k = lineages; k >= 2; --k) {
    chain[k].chance = losses_from_hits(hits);
    forget_lineage(hits, k);
    if (!with_offspring) continue;
    chain[k].offspring = losses_from_hits(weighted_hits);
    forget_lineage(weighted_hits, k);
  }
  return chain;
}

ExactCost backward_cost(const Moran& model) {
  const double lineages = lineage_count(model);
  const double band = std::min<double>(offspring_range(model.offspring, model.population).most, lineages / 2);
  return {2 * sizeof(Real) * lineages * (lineages > limits::exact_lineages ? 2 : band)};
}

ExactLaw solve_backward(const Moran& model, const ExactRange& range, const Poll& poll) {
  if (needs_no_matrix(model)) return solve_uniform(model, range, poll);
  const LineageChain chain = lineage_chain(model, range.bin == 1);
  LawBuilder result(range, smallest_probability);
  Lineages lineages(chain, Clock::generations, [&] { poll(result.depth()); });
  if (range.bin == 1)
    add_generations(
        result, model, [&](Weights& law) { step_by_matrix(law, chain); }, poll);
  for (const Support support = support_of(model); !result.complete();) {
    const Real edge = Real{range.bin} * (result.bins() + 1);
    if (edge > last_time) refuse_past_last_time(result.last_depth());
    result.add(never_zero(lineages.advance(range.bin), edge, support));
  }
  return result.finish(mean_times(chain).back(), lineages.decay_rate());
}

double backward_bin(const Moran& model, double depth, const Poll& poll) {
  if (needs_no_matrix(model)) return 1;
  const LineageChain chain = lineage_chain(model, false);
  Lineages lineages(chain, Clock::generations, [&] { poll(0); });
  const Real pairs = Real{0.5} * lineage_count(model) * lineage_count(model);
  Real t = 0;
  Real reached = 0;
  // The last bin begins at the depth.
  const auto ends_within = [&](Real bins, Real bin) {
    const Real begin = (std::min(bins, std::floor(last_time / bin)) - 1) * bin;
    // Some pair must stay apart. That spares a walk far past the depth.
    if (begin * lineages.decay_rate() - std::log(pairs) >= depth * std::numbers::ln10) return true;
    reached -= lineages.advance(begin - std::exchange(t, begin)).log_left / std::numbers::ln10;
    return reached >= depth;
  };
  if (ends_within(limits::t_max, 1)) return 1;
  for (int exponent = 3; exponent <= 16; ++exponent) {
    if (ends_within(2000, std::pow(10.0, exponent))) return std::pow(10.0, exponent);
  }
  refuse_past_last_time(static_cast<double>(reached));
}

}  // namespace morantail::exact
