#include "models/coalescent.hpp"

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

std::vector<double> total_merger_rates(const CoalescentLaw& law, int n) {
  // A k-th lineage adds the mergers of itself with exactly one other. All terms are positive.
  std::vector<double> rates(n + 1);
  long double total = 0;
  for (int k = 2; k <= n; ++k) {
    total += (k - 1) * std::exp(std::visit([&](const auto& kind) { return log_lambda(kind, k, 2); }, law));
    rates[k] = static_cast<double>(total);
  }
  return rates;
}

}  // namespace morantail
