#include "exact/exact.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <utility>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "models/offspring.hpp"
#include "models/support.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

// The range of long double, down to 1e-4932, holds the left tail; the right one is rescaled as it falls.
using Real = long double;
constexpr Real smallest_probability = std::numeric_limits<Real>::min() * 1e30L;  // with all its digits
constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// What a generation does to k lineages: entry j is for losing j of them.
struct Losses {
  std::vector<Real> probability;
  std::vector<Real> offspring;  ///< E[U; j are lost]
};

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

/// The backward chain, by k. N lineages have exactly U hits, and every other row follows by sums of positive
/// terms, so the whole matrix costs N² steps and no digits.
std::vector<Losses> backward_chain(const Model& model) {
  const std::vector<Mass> masses = offspring_masses(model.offspring, model.population);
  std::vector<Real> hits(masses.back().value + 1);
  std::vector<Real> weighted_hits(hits.size());
  for (const Mass& mass : masses) {
    hits[mass.value] = mass.probability;
    weighted_hits[mass.value] = static_cast<Real>(mass.probability) * mass.value;
  }
  std::vector<Losses> chain(lineage_count(model) + 1);
  for (int k = model.population; k >= 2; --k) {
    if (k < length(chain)) chain[k] = {losses_from_hits(hits), losses_from_hits(weighted_hits)};
    forget_lineage(hits, k);
    forget_lineage(weighted_hits, k);
  }
  return chain;
}

double mean_time(const std::vector<Losses>& chain) {
  std::vector<Real> mean(chain.size());
  for (int k = 2; k < length(chain); ++k) {
    Real leaves = 0;
    Real after = 0;
    for (int j = 1; j < length(chain[k].probability); ++j) {
      leaves += chain[k].probability[j];
      after += chain[k].probability[j] * mean[k - j];
    }
    mean[k] = (1 + after) / leaves;
  }
  return static_cast<double>(mean.back());
}

/// The law of the number of lineages, given that two or more were left a generation ago.
class Lineages {
 public:
  explicit Lineages(int count) : probability_(count + 1), offspring_(count + 1) { probability_.back() = 1; }

  /// Returns the probability that two or more are still left.
  Real step(const std::vector<Losses>& chain) {
    probability_[1] = offspring_[1] = 0;
    for (int k = 2; k < length(probability_); ++k) spread(k, chain[k]);
    Real left = 0;
    for (int k = 2; k < length(probability_); ++k) left += probability_[k];
    return left;
  }

  [[nodiscard]] Real merged() const { return probability_[1]; }
  [[nodiscard]] Real offspring_given_merged() const { return offspring_[1] / probability_[1]; }

  void condition_on_survival(Real left) {
    // k lineages outlive two by a factor of k²/2 at most, so such a state can never matter again.
    while (length(probability_) > 3 && probability_.back() <= 1e-40L * probability_[2])
      probability_.pop_back();
    for (int k = 2; k < length(probability_); ++k) {
      probability_[k] /= left;
      offspring_[k] /= left;
    }
  }

 private:
  /// In place, since mass only moves to a smaller k, which has had its turn.
  void spread(int k, const Losses& losses) {
    const Real probability = std::exchange(probability_[k], 0);
    const Real offspring = std::exchange(offspring_[k], 0);
    if (probability == 0) return;
    for (int j = 0; j < length(losses.probability); ++j) {
      probability_[k - j] += probability * losses.probability[j];
      offspring_[k - j] += offspring * losses.probability[j] + probability * losses.offspring[j];
    }
  }

  std::vector<Real> probability_;
  std::vector<Real> offspring_;  ///< E[sum of U so far; k lineages]
};

/// From whichever of P(T ≤ t) and P(T > t) is the smaller, and so has more digits.
double log10_cdf(Real cdf, Real rest) {
  return static_cast<double>(cdf < rest ? std::log10(cdf) : std::log1p(0 - rest) / std::log(10.0L));
}

}  // namespace

ExactLaw solve_exactly(const Model& model, std::optional<int> t_max, double depth,
                       const std::function<void()>& poll) {
  const std::vector<Losses> chain = backward_chain(model);
  ExactLaw law;
  law.mean = mean_time(chain);
  law.delta = static_cast<double>(chain[2].probability.front());
  Lineages lineages(lineage_count(model));
  Real log10_survival = 0;
  Real cdf = 0;
  const Support support = support_of(model);
  for (int t = 1; t <= limits::t_max; ++t) {
    poll();
    const Real left = lineages.step(chain);
    const Real log10_p = log10_survival + std::log10(lineages.merged());
    cdf += std::pow(10.0L, log10_p);
    const bool underflow = t >= support.shortest && support.endless && cdf < smallest_probability;
    law.log10_p.push_back(underflow ? unknown : static_cast<double>(log10_p));
    law.log10_survival.push_back(static_cast<double>(log10_survival));
    law.log10_cdf.push_back(underflow ? unknown : log10_cdf(cdf, std::pow(10.0L, log10_survival) * left));
    law.mean_offspring.push_back(lineages.merged() > 0 && !underflow
                                     ? static_cast<double>(lineages.offspring_given_merged() / t)
                                     : unknown);
    if (t_max ? t == *t_max : log10_survival <= -depth || left == 0) return law;
    // Dividing by the total keeps P(T >= t) at exactly 1 while nothing can merge.
    log10_survival += left == 0 ? std::log10(left) : -std::log1p(lineages.merged() / left) / std::log(10.0L);
    if (left > 0) lineages.condition_on_survival(left);
  }
  throw InputError(
      fmt::format("range.depth: depth {:g} lies beyond the limit of t_max = {}, where the depth is {:.3g}",
                  depth, limits::t_max, static_cast<double>(-log10_survival)));
}

double pair_merger_probability(const OffspringLaw& law, int population) {
  const double n = population;
  if (const auto* beta = std::get_if<BetaLaw>(&law); beta != nullptr && population > 100) {
    return beta->alpha * (beta->alpha + 1) / 6;  // the limit of large N
  }
  double pairs = 0;
  for (const Mass& mass : offspring_masses(law, population))
    pairs += mass.probability * mass.value * (mass.value - 1);
  return pairs / (n * (n - 1));
}

}  // namespace morantail
