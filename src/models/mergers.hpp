#pragma once

#include <vector>

#include "models/coalescent.hpp"

namespace morantail {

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
