#pragma once

#include "models/model.hpp"
#include "random/quantiles.hpp"

namespace morantail {

/// What a span of generations adds to an observable, with `u` uniform.
inline double gain(Observable observable, double mutation, int lineages, double span, double u) {
  if (observable == Observable::tmrca) return span;
  const double branches = lineages * span;
  return observable == Observable::branch_length ? branches : poisson_quantile(u, mutation * branches);
}

}  // namespace morantail
