#include "models/mergers.hpp"

#include <cmath>

#include "random/quantiles.hpp"

namespace morantail {

Mergers::Mergers(const CoalescentLaw& law, int most_lineages)
    : law_(law), rates_(total_merger_rates(law, most_lineages)), pairs_(rates_.size(), 1) {
  const auto* dirac = std::get_if<DiracCoalescent>(&law);
  if (std::holds_alternative<KingmanCoalescent>(law) || (dirac != nullptr && dirac->share == 0)) return;
  for (int k = 3; k <= most_lineages; ++k) {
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
