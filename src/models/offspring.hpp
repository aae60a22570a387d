#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "models/model.hpp"
#include "random/alias_table.hpp"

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

/// Draws U in a deme of one size, in a time that does not depend on the size.
class OffspringSampler {
 public:
  OffspringSampler(const OffspringLaw& law, int size);

  int operator()(Row& row) const { return table_.empty() ? draw_beta(row) : table_(row); }

  /// U as a non-decreasing function of one uniform number, as the paper's layout of ξ has it.
  [[nodiscard]] int quantile(double u) const;

 private:
  int draw_beta(Row& row) const;
  [[nodiscard]] int scale(double fraction) const;

  int size_;
  double alpha_ = 0;
  AliasTable table_;              ///< empty for `beta` in a large deme
  std::vector<Mass> cumulative_;  ///< likewise
};

}  // namespace morantail
