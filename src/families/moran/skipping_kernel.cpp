#include "families/moran/skipping_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "base/numeric.hpp"
#include "families/genealogy/observable.hpp"
#include "random/distributions.hpp"

namespace morantail {
namespace {

double pairs_of(int count) { return 0.5 * count * (count - 1); }

/// Inversion is slow for a wide law, where no single outcome matters anyway.
int lineages_in_family(double u, Row& row, int population, int family, int lineages) {
  const double share = static_cast<double>(family) / population;
  const bool is_wide = lineages * share * (1 - share) > 100;
  return is_wide ? hypergeometric(row, population, family, lineages)
                 : hypergeometric_quantile(u, population, family, lineages);
}

}  // namespace

SkippingKernel::SkippingKernel(const Moran& model)
    : model_(model),
      bands_(offspring_bands(model.offspring, model.population)),
      pairs_below_(bands_.size() + 1),
      mass_from_(bands_.size() + 1) {
  for (int i = 0, j = length(bands_) - 1; j >= 0; ++i, --j) {
    pairs_below_[i + 1] = pairs_below_[i] + bands_[i].probability * pair_probability(bands_[i].most);
    mass_from_[j] = mass_from_[j + 1] + bands_[j].probability;
  }
  set_lineages(start_, lineage_count(model));
}

double SkippingKernel::pair_probability(int family) const {
  return pairs_of(family) / pairs_of(model_.population);
}

void SkippingKernel::set_lineages(State& state, int lineages) const {
  const double pairs = pairs_of(lineages);
  const auto is_small = [&](const OffspringBand& band) { return pairs * pair_probability(band.most) < 1; };
  state.lineages = lineages;
  state.first_large = static_cast<int>(std::ranges::partition_point(bands_, is_small) - bands_.begin());
  state.rate =
      -std::log1p(-std::min(1.0, pairs * pairs_below_[state.first_large] + mass_from_[state.first_large]));
}

/// Only `beta` has wide bands. Its density is monotone and nearly flat in each, so the first try, `u`, mostly
/// stands.
int SkippingKernel::family_in(const OffspringBand& band, double u, Row& row) const {
  if (band.least == band.most) return band.least;
  const double power = std::get<BetaLaw>(model_.offspring).alpha - 1;
  const auto odds = [&](double x) { return x / (model_.population + 1 - x); };
  const double peak = odds(power > 0 ? band.most + 1 : band.least);
  for (;; u = row.uniform()) {
    const double x = band.least + u * (band.most + 1 - band.least);
    if (row.uniform() < std::pow(odds(x) / peak, power)) return std::min(static_cast<int>(x), band.most);
  }
}

/// How many lineages merge in a proposed generation. Fewer than two is none.
int SkippingKernel::merger(const State& state, double u_family, double u_hits, Row& row) const {
  const int split = state.first_large;
  const double pairs = pairs_of(state.lineages);
  const double small = pairs * pairs_below_[split];
  const double total = small + mass_from_[split];
  if (split < length(bands_) && u_family * total >= small) {
    const double above = (1 - u_family) * total;
    const auto next =
        std::upper_bound(mass_from_.begin() + split + 1, mass_from_.end() - 1, above, std::greater());
    const OffspringBand& band = bands_[next - mass_from_.begin() - 1];
    const int family = family_in(band, std::max(0.0, 1 - (above - *next) / band.probability), row);
    return lineages_in_family(u_hits, row, model_.population, family, state.lineages);
  }
  const double below = u_family * total / pairs;
  const auto first = std::upper_bound(pairs_below_.begin() + 1, pairs_below_.begin() + split, below) - 1;
  const OffspringBand& band = bands_[first - pairs_below_.begin()];
  const int family = family_in(band, std::min((below - first[0]) / (first[1] - first[0]), 1.0), row);
  // One pair is in the family. A merger of h is proposed once for each of its pairs, and counts only once.
  const int hits = state.lineages == 2 ? 2
                                       : 2 + lineages_in_family(u_hits, row, model_.population - 2,
                                                                family - 2, state.lineages - 2);
  return row.uniform() * pairs_of(hits) * pairs_of(band.most) < pairs_of(family) ? hits : 0;
}

bool SkippingKernel::step(State& state, Row& row, Genealogy* tree) const {
  const double wait = std::floor(row.exponential() / state.rate) + 1;
  const double u_family = row.uniform();
  const double u_hits = row.uniform();
  const double span = std::min(wait, std::max(1.0, std::floor(std::numbers::ln2 / state.rate)));
  state.time += span;
  state.value += gain(model_.observable, model_.mutation, state.lineages, span, row.uniform());
  const int merged = wait == span ? merger(state, u_family, u_hits, row) : 0;
  if (merged < 2) return false;
  if (tree != nullptr) tree->merge(0, merged, state.time);
  set_lineages(state, state.lineages - (merged - 1));
  return state.lineages == 1;
}

}  // namespace morantail
