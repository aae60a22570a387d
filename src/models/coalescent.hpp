#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "models/demography.hpp"
#include "models/model.hpp"

/// A Λ-coalescent in a demography, as plain data, and its rates. docs/models.md defines it.
namespace morantail {

struct KingmanCoalescent {
  bool operator==(const KingmanCoalescent&) const = default;
};

struct BetaCoalescent {
  double alpha = 1;
  bool operator==(const BetaCoalescent&) const = default;
};

struct DiracCoalescent {
  double psi = 1;
  double share = 1;  ///< of Λ at psi; the rest is at 0
  bool operator==(const DiracCoalescent&) const = default;
};

using CoalescentLaw = std::variant<KingmanCoalescent, BetaCoalescent, DiracCoalescent>;

struct Coalescent {
  CoalescentLaw law{};
  Demography demography{};
  std::optional<double> population{};  ///< if that was given; the demography is then the constant one
  int ploidy = 2;
  std::vector<int> sample{};  ///< genomes, for each deme of the demography
  Observable observable = Observable::tmrca;
  double mutation = 0;  ///< per lineage and generation; 0 unless the observable counts sites
  bool operator==(const Coalescent&) const = default;
};

int lineage_count(const Coalescent& model);

/// ln of C(k, h) λ(k, h): the rate at which any h of k lineages merge, in units of 1/(ploidy · N). It is −inf
/// where they can't.
long double log_merger_rate(const CoalescentLaw& law, int k, int h);

/// By k = 0 … n, the rate of all mergers of k lineages, in the same units.
std::vector<double> total_merger_rates(const CoalescentLaw& law, int n);

}  // namespace morantail
