#pragma once

#include <vector>

#include "families/moran/exact/exact.hpp"

namespace morantail::test {

/// An exact law of W = min(T, t_max + 1). Vectors are by W.
struct Truth {
  std::vector<double> p;
  std::vector<double> mean_offspring;  ///< NaN where W is impossible, in the overflow bin, and for a sample

  [[nodiscard]] int t_max() const { return static_cast<int>(p.size()) - 2; }
};

/// P(U = u) in a deme, by u = 0 … size, straight from the definitions in docs/models.md.
std::vector<double> offspring_law(const OffspringLaw& law, int size);

/// Follows every way in which a population of up to about 8 can evolve, individual by individual. It shares
/// no code with the program, and handles all variants. A sample is taken forward too: its T is at most t if
/// its members bear one label at time t.
Truth enumerate(const Moran& model, int t_max);

inline ExactLaw solve_exactly(const Moran& model, std::optional<int> t_max, double depth,
                              const Poll& poll = keep_going) {
  return solve_in_bins(model, {t_max, depth}, poll);
}

/// The program's exact solver, for neutral populations that are too large to enumerate.
Truth solve(const Moran& model, int t_max);

/// A small model with selection, demes, a shrinking and a growth.
Moran all_variants();

}  // namespace morantail::test
