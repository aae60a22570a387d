#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include "morantail/process.hpp"
#include "random/quantiles.hpp"

/// What can be measured on a genealogy, in any family. describe.hpp has the rest of each observable.
namespace morantail {

enum class Observable { tmrca, branch_length, segregating_sites };

inline constexpr std::array<std::string_view, 3> observable_words{"tmrca", "branch_length",
                                                                  "segregating_sites"};

/// What a span of generations adds to an observable, with `u` uniform.
inline double gain(Observable observable, double mutation, int lineages, double span, double u) {
  const double branches = lineages * span;
  switch (observable) {
    case Observable::tmrca:
      return span;
    case Observable::branch_length:
      return branches;
    case Observable::segregating_sites:
      break;
  }
  return poisson_quantile(u, mutation * branches);
}

/// The same, with the sites as a declared draw. Only they take a number.
inline double gain(Observable observable, double mutation, int lineages, double span, Row& row) {
  if (observable != Observable::segregating_sites) return gain(observable, mutation, lineages, span, 0.0);
  const double mean = mutation * lineages * span;
  constexpr double most_for_a_row = 1e15;  // there the law is normal to 8 digits
  return mean <= most_for_a_row ? static_cast<double>(row.poisson(mean))
                                : std::round(mean + std::sqrt(mean) * row.normal());
}

}  // namespace morantail
