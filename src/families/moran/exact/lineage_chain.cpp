#include "families/moran/exact/exact.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <numeric>

#include "base/numeric.hpp"
#include "families/moran/offspring.hpp"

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

}  // namespace morantail::exact
