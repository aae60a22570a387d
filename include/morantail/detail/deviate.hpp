#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <span>

/// Not part of the API. Every draw is a function of one random number, by inversion. These functions keep
/// their relative precision however far out in a tail that number lies.
namespace morantail::detail {

/// P(Z > z) for a standard normal Z.
inline double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

inline double polynomial_ratio(const std::array<double, 8>& above, const std::array<double, 8>& below,
                               double x) {
  double numerator = 0;
  double denominator = 0;
  for (int i = 7; i >= 0; --i) {
    numerator = numerator * x + above[i];
    denominator = denominator * x + below[i];
  }
  return numerator / denominator;
}

/// The z ≥ 0 with P(Z > z) = `tail`, to 16 digits (Wichura 1988, algorithm AS 241).
inline double normal_quantile(double tail) {
  if (const double q = 0.5 - tail; q <= 0.425) {
    return q *
           polynomial_ratio(
               {3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
                45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727},
               {1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077, 21213.794301586595867,
                39307.89580009271061, 28729.085735721942674, 5226.495278852854561},
               0.180625 - q * q);
  }
  const double r = std::sqrt(-std::log(tail));
  if (r <= 5) {
    return polynomial_ratio(
        {1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504,
         1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4},
        {1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455, 0.14810397642748007459,
         0.0151986665636164571966, 5.475938084995344946e-4, 1.05075007164441684324e-9},
        r - 1.6);
  }
  return polynomial_ratio(
      {6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123,
       0.026532189526576123093, 0.0012426609473880784386, 2.71155556874348757815e-5,
       2.01033439929228813265e-7},
      {1, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525, 7.868691311456132591e-4,
       1.8463183175100546818e-5, 1.4215117583164458887e-7, 2.04426310338993978564e-15},
      r - 5);
}

/// A uniform number, held as its distance from the nearer end of (0, 1).
struct Deviate {
  double tail = 0.5;
  bool high = false;

  static Deviate of_bits(std::uint64_t bits) {
    const std::uint64_t high = bits >> 63U;
    return {(static_cast<double>(static_cast<std::int64_t>(bits ^ (0 - high))) + 0.5) * 0x1p-64, high != 0};
  }
  static Deviate of_normal(double z) { return {normal_tail(std::abs(z)), z > 0}; }

  [[nodiscard]] double value() const { return high ? 1 - tail : tail; }
  [[nodiscard]] double normal() const { return (high ? 1 : -1) * normal_quantile(tail); }
  [[nodiscard]] bool is_below(double p) const { return high ? tail > 1 - p : tail < p; }
};

/// The uniform number that belongs to a standard normal one. It is never 0 or 1.
inline double uniform_of(double z) {
  return std::clamp(normal_tail(-z), std::numeric_limits<double>::min(), 1 - 0x1p-53);
}

/// Past these, a uniform number is on a coarse lattice or at its wall: the doubles within 2^−40 of 1 are too
/// few to fill the bins of a result evenly, and those near 0 end at 1e-308.
inline bool is_coarse_as_uniform(double z) { return z > 7.05 || z < -37; }

/// The exponential number that belongs to a standard normal one.
inline double exponential_of(double z) {
  if (z < 0) return std::max(-std::log1p(-normal_tail(-z)), std::numeric_limits<double>::min());
  if (z < 37) return -std::log(normal_tail(z));
  const double x = 1 / (z * z);  // where erfc underflows, its asymptotic series has 13 digits
  return z * z / 2 + std::log(z * std::sqrt(2 * std::numbers::pi)) -
         std::log1p(-x * (1 - 3 * x * (1 - 5 * x)));
}

/// The 64 bits that belong to a standard normal number. A double holds too few, so the last are `noise`.
inline std::uint64_t bits_of(double z, std::uint64_t noise) {
  const auto distance =
      static_cast<std::uint64_t>(std::min(normal_tail(std::abs(z)) * 0x1p64, 0x1p63 - 1024));
  const std::uint64_t unknown = (std::uint64_t{1} << std::bit_width(distance >> 40U)) - 1;
  const std::uint64_t bits = (distance & ~unknown) | (noise & unknown);
  return z > 0 ? ~bits : bits;
}

/// An outcome is *rare* if another is more than so many times as likely.
inline constexpr double rare_odds = 128;

/// An index, in proportion to its weight. The outcomes lie in (0, 1) in their order, but the rare ones come
/// first, and among those again the rare ones: only next to 0 can a double tell apart what is very small.
inline int index_of(Deviate deviate, std::span<const double> weights, double total, double largest) {
  for (double cap = std::numeric_limits<double>::infinity();;) {
    const double least = std::max(largest / rare_odds, std::numeric_limits<double>::denorm_min());
    double rare = 0;
    largest = 0;
    for (const double weight : weights) {
      if (weight < least) rare += weight, largest = std::max(largest, weight);
    }
    if (rare > 0 && deviate.value() < rare / total) {
      cap = least;
      continue;
    }
    double rest = deviate.value() * total - rare;
    int index = 0;
    for (int i = 0; i < std::ssize(weights); ++i) {
      if (weights[i] < least || weights[i] >= cap) continue;
      index = i;
      if ((rest -= weights[i]) < 0) break;
    }
    return index;
  }
}

/// The greatest k with P(X ≥ k) above the deviate, by summing the Poisson law. For small means.
inline std::int64_t poisson_by_sum(Deviate deviate, double mean) {
  std::int64_t k = 0;
  double term = std::exp(-mean);
  if (deviate.high || deviate.tail > 1e-6) {
    const double rest = deviate.high ? deviate.tail : 1 - deviate.tail;
    for (double sum = term; sum < rest; sum += term) term *= mean / static_cast<double>(++k);
    return k;
  }
  // Far out, 1 − sum has no digits left, so the tail is summed from its end.
  const double tail = std::max(deviate.tail, 1e-280);
  for (double next = term;
       (next *= mean / static_cast<double>(k + 1)) > tail * 1e-17 || static_cast<double>(k) < mean - 1; ++k)
    term = next;
  for (double sum = term; sum <= tail; sum += term) term *= static_cast<double>(k--) / mean;
  return k;
}

/// The same for a standard normal number, by Barndorff-Nielsen's r* for P(X ≥ k). From a mean of 256 on, that
/// is right to 1e-6 in the bulk, and to 1e-4 of itself wherever k is 10 or more.
inline std::int64_t poisson_by_saddle_point(double z, double mean) {
  const auto reaches = [&](double k) {
    if (k < 1) return true;
    const double x = (mean - k) / k;
    const double q = x * std::sqrt(k);
    if (std::abs(x) < 1e-3) return z < q * (1 - x / 3 + 7 * x * x / 36) + (1 - x / 4) / (3 * std::sqrt(k));
    const double r = std::copysign(std::sqrt(2 * k * (x - std::log1p(x))), x);
    return z < r + std::log(q / r) / r;
  };
  double k = std::max(std::floor(mean - z * std::sqrt(mean) + (z * z + 2) / 6), 0.0);
  while (reaches(k + 1)) ++k;
  while (!reaches(k)) --k;
  return static_cast<std::int64_t>(k);
}

}  // namespace morantail::detail
