#include "families/coalescent/coalescent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace morantail {
namespace {

long double log_choose(int k, int h) {
  return std::lgamma(k + 1.0L) - std::lgamma(h + 1.0L) - std::lgamma(k - h + 1.0L);
}

long double log_beta(long double a, long double b) {
  return std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b);
}

/// ln λ(k, h).
long double log_lambda(const KingmanCoalescent& /*law*/, int /*k*/, int h) { return h == 2 ? 0 : -HUGE_VALL; }

long double log_lambda(const BetaCoalescent& law, int k, int h) {
  const long double alpha = law.alpha;
  return log_beta(h - alpha, k - h + alpha) - log_beta(2 - alpha, alpha);
}

long double log_lambda(const DiracCoalescent& law, int k, int h) {
  const long double psi = law.psi;
  const long double share = law.share;
  const long double at_psi =
      std::log(share) + (h - 2) * std::log(psi) + (h == k ? 0 : (k - h) * std::log1p(-psi));
  return h == 2 && share < 1 ? std::log(1 - share + std::exp(at_psi)) : at_psi;
}

}  // namespace

int lineage_count(const Coalescent& model) { return std::reduce(model.sample.begin(), model.sample.end()); }

long double log_merger_rate(const CoalescentLaw& law, int k, int h) {
  return log_choose(k, h) + std::visit([&](const auto& kind) { return log_lambda(kind, k, h); }, law);
}

Mergers::Mergers(const CoalescentLaw& law, int most_lineages) : law_(law), rates_(most_lineages + 1) {
  constexpr int most_listed = 64;  // a choice takes a time in proportion to its outcomes
  const auto lambda = [&](int k, int h) {
    return std::exp(std::visit([&](const auto& kind) { return log_lambda(kind, k, h); }, law));
  };
  // A k-th lineage adds the mergers of itself with exactly one other. All terms are positive.
  long double total = 0;
  for (int k = 2; k <= most_lineages; ++k) rates_[k] = static_cast<double>(total += (k - 1) * lambda(k, 2));
  const auto* dirac = std::get_if<DiracCoalescent>(&law);
  if (std::holds_alternative<KingmanCoalescent>(law) || (dirac != nullptr && dirac->share == 0)) return;
  multiples_.resize(rates_.size());
  sizes_.resize(rates_.size());
  long double multiple = 0;
  for (int k = 3; k <= most_lineages; ++k) {
    multiple += (k - 1) * (k - 2) / 2.0L * lambda(k, 3);  // likewise, with exactly two others
    multiples_[k] = std::min(static_cast<double>(multiple / rates_[k]), 1.0);
    for (int h = 3; h <= (k <= most_listed ? k : 3); ++h)
      sizes_[k].push_back(static_cast<double>(std::exp(log_merger_rate(law, k, h)) / multiple));
  }
}

int Mergers::multiple_size(int lineages, Row& row) const {
  const std::vector<double>& shares = sizes_[lineages];
  if (std::ssize(shares) == lineages - 2) return 3 + row.choice(shares);
  if (const auto* dirac = std::get_if<DiracCoalescent>(&law_))
    return binomial_quantile(row.uniform(), lineages, dirac->psi, 3);
  return beta_merger_size(std::get<BetaCoalescent>(law_).alpha, lineages, 3, shares.front(), row.uniform());
}

int beta_merger_size(double alpha, int lineages, int size, double p, double u) {
  for (; size < lineages && u >= p; ++size) {
    u -= p;
    p *= (lineages - size) * (size - alpha) / ((size + 1) * (lineages - size - 1 + alpha));
  }
  return size;
}

}  // namespace morantail
