#include "random/distributions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace morantail {
namespace {

constexpr int tabulated = 1000;  // every C(1000, k) fits in a double

/// Drawing one by one is the quickest way up to this many.
constexpr int draws_before_search = 16;
constexpr int draws_before_rejection = 96;

/// n! / (tabulated / e)^n and its inverse. The scale keeps them in range and cancels in a binomial.
struct Factorials {
  std::array<double, tabulated + 1> value{1};
  std::array<double, tabulated + 1> inverse{1};

  constexpr Factorials() {
    for (int n = 1; n <= tabulated; ++n) {
      value[n] = value[n - 1] * n / (tabulated / std::numbers::e);
      inverse[n] = 1 / value[n];
    }
  }
  [[nodiscard]] double choose(int n, int k) const { return value[n] * inverse[k] * inverse[n - k]; }
  [[nodiscard]] double inverse_choose(int n, int k) const { return inverse[n] * value[k] * value[n - k]; }
};
constexpr Factorials factorials;

/// Inversion, searching outward from the mode on both sides at once.
int hypergeometric_by_search(Row& row, int total, int marked, int draws) {
  const int mode = (marked + 1) * (draws + 1) / (total + 2);
  const double at_mode = factorials.choose(marked, mode) * factorials.choose(total - marked, draws - mode) *
                         factorials.inverse_choose(total, draws);
  // The four cells of the contingency table. A step up moves one ball from each `off` cell to each `on` cell.
  const double on_a = mode;
  const double on_b = total - marked - draws + mode;
  const double off_a = marked - mode;
  const double off_b = draws - mode;
  double u = row.uniform() - at_mode;
  double up = at_mode;
  double down = at_mode;
  int distance = 0;
  while (u >= 0) {
    const double done = distance++;
    up *= (off_a - done) * (off_b - done) / ((on_a + done + 1) * (on_b + done + 1));
    down *= (on_a - done) * (on_b - done) / ((off_a + done + 1) * (off_b + done + 1));
    if (up + down == 0) return mode;  // rounding left a sliver of u
    u -= up + down;
  }
  return mode + (u + down < 0 ? distance : -distance);
}

/// ln n! − (n + ½) ln n + n − ½ ln 2π, by Stirling's series: good to 2e-14 from n = 16.
double stirling_remainder(double n) {
  const double x = 1 / n;
  const double x2 = x * x;
  return x * (1.0 / 12 - x2 * (1.0 / 360 - x2 * (1.0 / 1260 - x2 / 1680)));
}

/// ln(a! / b!). Subtracting two lgamma values near 2e10 would leave only five digits.
double log_factorial_ratio(double a, double b) {
  if (std::min(a, b) < 16) return std::lgamma(a + 1) - std::lgamma(b + 1);
  return (a + 0.5) * std::log1p((a - b) / b) + (a - b) * (std::log(b) - 1) + stirling_remainder(a) -
         stirling_remainder(b);
}

/// Stadlober's ratio of uniforms (J. Comput. Appl. Math. 31, 181, 1990) for a law on 0 … largest whose
/// probability relative to its mode is exp(log_ratio(k)).
int ratio_of_uniforms(Row& row, double mean, double variance, int largest, const auto& log_ratio) {
  const double width =
      2 * std::sqrt(2 / std::numbers::e * (variance + 0.5)) + 3 - 2 * std::sqrt(3 / std::numbers::e);
  for (;;) {
    const double u = 1 - row.uniform();
    const double k = std::floor(mean + 0.5 + width * (row.uniform() - 0.5) / u);
    if (k >= 0 && k <= largest && 2 * std::log(u) <= log_ratio(k)) return static_cast<int>(k);
  }
}

/// For marked and draws of at most half the total.
int hypergeometric_by_rejection(Row& row, double total, double marked, double draws) {
  const double mode = std::floor((marked + 1) * (draws + 1) / (total + 2));
  const double mean = marked * draws / total;
  const double variance = mean * (1 - marked / total) * (total - draws) / (total - 1);
  const double rest = total - marked - draws;
  return ratio_of_uniforms(row, mean, variance, static_cast<int>(std::min(marked, draws)), [&](double k) {
    return log_factorial_ratio(mode, k) + log_factorial_ratio(marked - mode, marked - k) +
           log_factorial_ratio(draws - mode, draws - k) + log_factorial_ratio(rest + mode, rest + k);
  });
}

}  // namespace

int hypergeometric_many(Row& row, int total, int marked, int draws) {
  // Marked and unmarked balls can trade places, as can drawn and undrawn ones, and marking and drawing.
  const int rarer = std::min(marked, total - marked);
  const int fewer = std::min(draws, total - draws);
  const int few = std::min(rarer, fewer);
  int hits = 0;
  if (few < (total <= tabulated ? draws_before_search : draws_before_rejection)) {
    hits = hypergeometric_one_by_one(row, total, std::max(rarer, fewer), few);
  } else if (total <= tabulated) {
    hits = hypergeometric_by_search(row, total, rarer, fewer);
  } else {
    hits = hypergeometric_by_rejection(row, total, rarer, fewer);
  }
  // Arithmetic, because a branch here could not be predicted.
  hits += static_cast<int>(rarer != marked) * (fewer - 2 * hits);
  return hits + static_cast<int>(fewer != draws) * (marked - 2 * hits);
}

int binomial(Row& row, int total, int marked, int draws) {
  const int rarer = std::min(marked, total - marked);
  int hits = 0;
  if (draws < draws_before_rejection) {
    for (int i = 0; i < draws; ++i) hits += static_cast<int>(row.below(total) < rarer);
  } else if (rarer > 0) {
    const double p = static_cast<double>(rarer) / total;
    const double mode = std::floor((draws + 1.0) * p);
    const double log_odds = std::log(p / (1 - p));
    hits = ratio_of_uniforms(row, draws * p, draws * p * (1 - p), draws, [&](double k) {
      return log_factorial_ratio(mode, k) + log_factorial_ratio(draws - mode, draws - k) +
             (k - mode) * log_odds;
    });
  }
  return rarer != marked ? draws - hits : hits;
}

double beta_variate(Row& row, double a, double b) {
  for (;;) {
    const double x = std::pow(1 - row.uniform(), 1 / a);
    const double y = std::pow(1 - row.uniform(), 1 / b);
    if (x + y <= 1 && x + y > 0) return x / (x + y);
  }
}

}  // namespace morantail
