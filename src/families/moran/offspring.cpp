#include "families/moran/offspring.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <map>

#include "random/distributions.hpp"

namespace morantail {
namespace {

constexpr int largest_beta_table = 2048;

// Promotion to long double is many times slower, and makes ibeta_inv fail for tiny arguments.
using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// P(least ≤ U ≤ most): a difference of the distribution function, taken from the nearer end so that no
/// digits cancel.
double beta_mass(const BetaLaw& law, int size, int least, int most) {
  const auto below = [&](int u) {
    return boost::math::ibeta(law.alpha, 2 - law.alpha, u / (size + 1.0), Policy());
  };
  const auto above = [&](int u) {
    return boost::math::ibeta(2 - law.alpha, law.alpha, (size + 1 - u) / (size + 1.0), Policy());
  };
  const double before = below(least);
  return before < 0.5 ? below(most + 1) - before : above(least) - above(most + 1);
}

std::map<int, double> weights(const BetaLaw& law, int size) {
  std::map<int, double> result;
  for (int u = 0; u <= size; ++u) result[u] = beta_mass(law, size, u, u);
  return result;
}

std::map<int, double> weights(const FixedLaw& law, int /*size*/) { return {{law.count, 1}}; }

std::map<int, double> weights(const FractionLaw& law, int size) {
  // The nudge rounds 0.285 × 100 as the decimal number does, not as the double just below 28.5.
  const auto large = static_cast<int>(std::floor(law.psi * size * (1 + 0x1p-51) + 0.5));
  std::map<int, double> result{{2, 1 - law.probability}};
  result[large] += law.probability;
  return result;
}

const std::map<int, double>& weights(const TableLaw& law, int /*size*/) { return law.weights; }

}  // namespace

std::vector<Mass> offspring_masses(const OffspringLaw& law, int size) {
  const std::map<int, double> table = std::visit([&](const auto& kind) { return weights(kind, size); }, law);
  long double total = 0;  // a user's weights may overflow a double when summed
  for (const auto& [u, weight] : table) total += weight;
  std::vector<Mass> masses;
  for (const auto& [u, weight] : table) {
    if (weight <= 0) continue;
    if (masses.empty() || masses.back().value < size) masses.push_back({std::min(u, size), 0});
    masses.back().probability += static_cast<double>(weight / total);
  }
  return masses;
}

OffspringRange offspring_range(const OffspringLaw& law, int size) {
  if (std::holds_alternative<BetaLaw>(law)) return {0, size};
  const auto range_of = [size](const std::map<int, double>& table) {
    const auto occurs = [](const auto& entry) { return entry.second > 0; };
    return OffspringRange{std::min(std::find_if(table.begin(), table.end(), occurs)->first, size),
                          std::min(std::find_if(table.rbegin(), table.rend(), occurs)->first, size)};
  };
  return std::visit([&](const auto& kind) { return range_of(weights(kind, size)); }, law);
}

std::vector<OffspringBand> offspring_bands(const OffspringLaw& law, int size) {
  std::vector<OffspringBand> bands;
  if (const auto* beta = std::get_if<BetaLaw>(&law)) {
    for (int least = 2, most = 0; least <= size; least = most + 1) {
      most = least + std::min(least, size - least) / 16;
      bands.push_back({least, most, beta_mass(*beta, size, least, most)});
    }
  } else {
    for (const Mass& mass : offspring_masses(law, size))
      bands.push_back({mass.value, mass.value, mass.probability});
  }
  std::erase_if(bands, [](const OffspringBand& band) { return band.most < 2 || band.probability <= 0; });
  return bands;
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

OffspringSampler::OffspringSampler(const OffspringLaw& law, int size) : size_(size) {
  if (const auto* beta = std::get_if<BetaLaw>(&law); beta != nullptr && size > largest_beta_table) {
    alpha_ = beta->alpha;
    return;
  }
  cumulative_ = offspring_masses(law, size);
  table_ = InverseTable(cumulative_);
  double sum = 0;
  for (Mass& mass : cumulative_) mass.probability = sum += mass.probability;
}

int OffspringSampler::quantile(double u) const {
  if (cumulative_.empty()) return scale(boost::math::ibeta_inv(alpha_, 2 - alpha_, u, Policy()));
  const auto below = [u](const Mass& mass) { return mass.probability <= u; };
  return std::partition_point(cumulative_.begin(), cumulative_.end() - 1, below)->value;
}

int OffspringSampler::draw_beta(Row& row) const {
  return alpha_ == 1 ? row.below(size_ + 1) : scale(beta_variate(row, alpha_, 2 - alpha_));
}

int OffspringSampler::scale(double fraction) const {
  return std::min(size_, static_cast<int>((size_ + 1.0) * fraction));
}

}  // namespace morantail
