#include "families/coalescent/coalescent.hpp"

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

Mergers::Mergers(const CoalescentLaw& law, int most_lineages)
    : law_(law), rates_(most_lineages + 1), pairs_(rates_.size(), 1) {
  const auto* dirac = std::get_if<DiracCoalescent>(&law);
  const bool only_pairs =
      std::holds_alternative<KingmanCoalescent>(law) || (dirac != nullptr && dirac->share == 0);
  // A k-th lineage adds the mergers of itself with exactly one other. All terms are positive.
  long double total = 0;
  for (int k = 2; k <= most_lineages; ++k) {
    total += (k - 1) * std::exp(std::visit([&](const auto& kind) { return log_lambda(kind, k, 2); }, law));
    rates_[k] = static_cast<double>(total);
    if (k > 2 && !only_pairs)
      pairs_[k] = static_cast<double>(std::exp(log_merger_rate(law, k, 2)) / rates_[k]);
  }
}

int Mergers::size_past_pairs(int lineages, double u) const {
  double p = pairs_[lineages];
  if (const auto* dirac = std::get_if<DiracCoalescent>(&law_)) {
    return binomial_quantile((u - p) / (1 - p), lineages, dirac->psi, 3);
  }
  const double alpha = std::get<BetaCoalescent>(law_).alpha;
  int size = 2;
  for (; size < lineages && u >= p; ++size) {
    u -= p;
    p *= (lineages - size) * (size - alpha) / ((size + 1) * (lineages - size - 1 + alpha));
  }
  return size;
}

}  // namespace morantail
