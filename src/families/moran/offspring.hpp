#pragma once

#include <vector>

#include "families/moran/moran.hpp"
#include "random/inverse_table.hpp"

namespace morantail {

/// The law of U in a deme of `size`: the values that can occur, in increasing order. For `beta` it takes a
/// time proportional to the size.
std::vector<Mass> offspring_masses(const OffspringLaw& law, int size);

struct OffspringRange {
  int least = 0;
  int most = 0;
};

OffspringRange offspring_range(const OffspringLaw& law, int size);

struct OffspringBand {
  int least = 0;
  int most = 0;
  double probability = 0;
};

/// The law of the families of two or more, in increasing order, in a time that does not depend on the size. A
/// band is one value, except that `beta` joins values across which its density changes little.
std::vector<OffspringBand> offspring_bands(const OffspringLaw& law, int size);

/// 1 − δ = E[U(U−1)] / (N(N−1)), the chance that two lineages merge in one generation. It is meant for
/// sizing a run: quick for any N, and for `beta` in a large population only good to about 1/N.
double pair_merger_probability(const OffspringLaw& law, int population);

/// Draws U in a deme of one size, in a time that does not depend on the size.
class OffspringSampler {
 public:
  OffspringSampler(const OffspringLaw& law, int size);

  int operator()(Row& row) const { return is_listed() ? table_(row) : draw_beta(row); }

  /// False for `beta` in a large deme, which has no table.
  [[nodiscard]] bool is_listed() const { return !table_.empty(); }

  /// U as a non-decreasing function of one uniform number, as the paper's layout of ξ has it.
  [[nodiscard]] int quantile(double u) const;

 private:
  int draw_beta(Row& row) const;
  [[nodiscard]] int scale(double fraction) const;

  int size_;
  double alpha_ = 0;
  std::vector<Mass> cumulative_;
  InverseTable table_;
};

}  // namespace morantail
