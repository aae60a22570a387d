#include "random/quantiles.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <optional>

#include "base/numeric.hpp"

namespace morantail {
namespace {

/// Far below the distance between two uniform numbers.
constexpr double negligible = 1e-22;

/// The quantile of a law with one peak, from `ratio(k)` = P(k + 1) / P(k). It sums from the nearer end, so
/// both tails keep their digits.
double unimodal_quantile(double u, double least, double most, double mode, const auto& ratio) {
  double low = std::clamp(mode, least, most);
  double high = low;
  double at_low = 1;
  double at_high = 1;
  double total = 1;
  while (low > least && at_low > negligible) total += at_low /= ratio(--low);
  while (high < most && at_high > negligible) total += at_high *= ratio(high++);
  if (u < 0.5) {
    for (double rest = u * total - at_low; low < high && rest >= 0; rest -= at_low) at_low *= ratio(low++);
    return low;
  }
  for (double rest = (1 - u) * total - at_high; high > low && rest > 0; rest -= at_high)
    at_high /= ratio(--high);
  return high;
}

/// The normal expansion of Giles (ACM Trans. Math. Softw. 42, 7, 2016), unless its error could change the
/// whole number.
std::optional<double> poisson_by_expansion(double u, double mean) {
  using Fast = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double w = -std::numbers::sqrt2 * boost::math::erfc_inv(2 * std::max(u, negligible), Fast());
  const double w2 = w * w;
  const double root = std::sqrt(mean);
  const double x = mean + root * w + (1.0 / 3 + w2 / 6) - w * (2 + w2) / (72 * root);
  const double error = (4 + w2 * (2 + w2)) / (80 * mean);
  const bool certain = 4 * w2 < mean && std::floor(x - error) == std::floor(x + error);
  if (certain || mean > 1e9) return std::floor(x);  // there the error is below the rounding of x
  return std::nullopt;
}

}  // namespace

double poisson_quantile(double u, double mean) {
  if (u < 1 - mean) return 0;
  if (mean > 16) {
    if (const std::optional<double> count = poisson_by_expansion(u, mean)) return *count;
  } else if (u < 1 - 1e-6) {
    double count = 0;
    for (double p = std::exp(-mean); u >= p; p *= mean / ++count) u -= p;
    return count;
  }
  return unimodal_quantile(u, 0, HUGE_VAL, std::floor(mean), [mean](double k) { return mean / (k + 1); });
}

int binomial_quantile(double u, int trials, double p, int least) {
  if (p >= 1) return trials;
  const double odds = p / (1 - p);
  return static_cast<int>(unimodal_quantile(u, least, trials, std::floor((trials + 1) * p),
                                            [=](double k) { return odds * (trials - k) / (k + 1); }));
}

int hypergeometric_quantile(double u, int total, int marked, int draws) {
  const int least = std::max(marked - (total - draws), 0);
  const int most = std::min(marked, draws);
  if (least == most) return least;
  const double mode = std::floor((marked + 1.0) * (draws + 1.0) / (total + 2.0));
  return static_cast<int>(unimodal_quantile(u, least, most, mode, [=](double k) {
    return (marked - k) * (draws - k) / ((k + 1) * (total - marked - draws + k + 1));
  }));
}

int weighted_index(double u, std::span<const double> weights, double total) {
  // Each pass goes through the weights that are not small among those left, which is cheaper than sorting.
  double target = u * total;
  int last = 0;
  for (double ceiling = HUGE_VAL; total > 0;) {
    const double floor = total / (16 * length(weights));
    total = 0;
    for (int i = 0; i < length(weights); ++i) {
      if (weights[i] < floor || weights[i] == 0) {
        total += weights[i];
      } else if (weights[i] < ceiling) {
        if ((target -= weights[i]) < 0) return i;
        last = i;
      }
    }
    ceiling = floor;
  }
  return last;
}

}  // namespace morantail
