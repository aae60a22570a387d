#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "families/coalescent/demography.hpp"
#include "families/genealogy/observable.hpp"
#include "morantail/process.hpp"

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

  [[nodiscard]] bool has_multiples() const { return !multiples_.empty(); }

  /// How many take part.
  int size(int lineages, Row& row) const {
    return has_multiples() && lineages > 2 && row.chance(multiples_[lineages]) ? multiple_size(lineages, row)
                                                                               : 2;
  }

 private:
  int multiple_size(int lineages, Row& row) const;

  CoalescentLaw law_;
  std::vector<double> rates_;
  std::vector<double> multiples_;  ///< the share of mergers that are of three lineages or more
  /// The shares among these of 3, 4, …; for many lineages only the first.
  std::vector<std::vector<double>> sizes_;
};

/// Inverts the law of a Beta coalescent's mergers from `size` on, which has the probability `p`.
int beta_merger_size(double alpha, int lineages, int size, double p, double u);

}  // namespace morantail
