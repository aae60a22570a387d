#include "moves/beacon.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/numeric.hpp"

namespace morantail {

Beacon Beacon::of(std::span<const double> means, std::span<const double> variances, bool right, int width) {
  constexpr int lambdas = 32;  // a power of 2, for the bisection below
  Beacon beacon{right, width};
  beacon.cumulants.resize(lambdas);
  double typical = 0;
  for (std::size_t i = 0; i < means.size(); ++i) {
    const double b = beacon.linear.emplace_back(means[i] / variances[i]);
    const double a = beacon.square.emplace_back(1 - 1 / variances[i]);
    typical += b * means[i] + a * (variances[i] + means[i] * means[i]) / 2;
    for (int k = 0; k < lambdas; ++k) {
      const double lambda = (k + 1.0) / lambdas;
      beacon.cumulants[k] += (lambda * lambda * b * b / (1 - lambda * a) - std::log1p(-lambda * a)) / 2;
    }
  }
  beacon.log_depth = beacon.depth_at(typical);
  return beacon;
}

double Beacon::statistic(std::span<const double> z) const {
  double sum = 0;
  for (std::size_t i = 0; i < std::min(z.size(), linear.size()); ++i)
    sum += z[i] * (linear[i] + square[i] * z[i] / 2);
  return sum;
}

/// Chernoff's bound, and what a normal tail adds to it. The cumulants are convex in λ.
double Beacon::depth_at(double statistic) const {
  const double step = statistic / length(cumulants);
  if (step <= cumulants[0]) return 0;
  int best = 0;
  for (int stride = length(cumulants) / 2; stride > 0; stride /= 2) {
    if (step > cumulants[best + stride] - cumulants[best + stride - 1]) best += stride;
  }
  const double bound = (best + 1) * step - cumulants[best];
  return bound + std::log(1 + 4 * std::numbers::pi * bound) / 2;
}

double Beacon::depth_of(std::span<const double> z) const {
  return std::min(depth_at(statistic(z)), log_depth);
}

}  // namespace morantail
