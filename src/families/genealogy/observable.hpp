#pragma once

#include <array>
#include <string_view>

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

}  // namespace morantail
