#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

/// Small numerical helpers that every layer uses.
namespace morantail {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// ln(e^a + e^b), for arguments far outside the range of exp. Either may be −inf.
inline double log_add(double a, double b) {
  const auto [low, high] = std::minmax(a, b);
  return low == -std::numeric_limits<double>::infinity() ? high : high + std::log1p(std::exp(low - high));
}

/// ln Σ e^x.
inline double log_sum(const std::vector<double>& terms) {
  const double high = *std::max_element(terms.begin(), terms.end());
  if (std::isinf(high)) return high;
  double sum = 0;
  for (const double term : terms) sum += std::exp(term - high);
  return high + std::log(sum);
}

/// Adds entry by entry, and lengthens `sum` if it is the shorter one.
template <class T>
void add_to(std::vector<T>& sum, const std::vector<T>& terms) {
  if (sum.size() < terms.size()) sum.resize(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) sum[i] += terms[i];
}

template <class Container>
int length(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace morantail
