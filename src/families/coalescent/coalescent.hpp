#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "families/coalescent/demography.hpp"
#include "families/genealogy/observable.hpp"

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

/// How often a coalescent's lineages merge, and how many at once, in a time proportional to their number.
class Mergers {
 public:
  Mergers(const CoalescentLaw& law, int most_lineages);

  /// In units of 1/(ploidy · N).
  [[nodiscard]] double rate(int lineages) const { return rates_[lineages]; }

  /// How many take part, as a non-decreasing function of the uniform number `u`.
  [[nodiscard]] int size(int lineages, double u) const {
    return u < pairs_[lineages] ? 2 : size_past_pairs(lineages, u);
  }

 private:
  [[nodiscard]] int size_past_pairs(int lineages, double u) const;

  CoalescentLaw law_;
  std::vector<double> rates_;
  std::vector<double> pairs_;  ///< the share of mergers that are of two lineages
};

}  // namespace morantail
