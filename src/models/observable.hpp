#pragma once

#include "models/model.hpp"
#include "random/quantiles.hpp"

namespace morantail {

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
