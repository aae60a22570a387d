#include "analysis/jackknife.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {

double Spread::error() const {
  if (blocks_ < 2) return not_a_number;
  return std::sqrt((squares_ + 2 * std::max(products_, 0.0)) * blocks_ / (blocks_ - 1));
}

double Jackknifed::error() const {
  Spread spread;
  for (const double shift : shifts) spread.add(shift);
  return spread.error();
}

double Jackknifed::drift() const {
  // The step between the halves is taken out first, or it would inflate the error that it is compared with.
  const int half = length(shifts) / 2;
  const double first = std::accumulate(shifts.begin(), shifts.begin() + half, 0.0);
  const double second = std::accumulate(shifts.begin() + half, shifts.end(), 0.0);
  Spread spread;
  for (int b = 0; b < length(shifts); ++b)
    spread.add(shifts[b] - (b < half ? first / half : second / (length(shifts) - half)));
  constexpr double rounding = 1e-9;
  return std::abs(first - second) / (spread.error() + rounding);
}

Jackknifed Jackknifed::widened(double extra_error) const {
  Jackknifed result = *this;
  result.shifts.insert(result.shifts.end(), {0, extra_error});  // a block of its own, next to no other
  return result;
}

Jackknifed Jackknifed::mapped(double new_value, double derivative) const {
  Jackknifed result{new_value, shifts};
  for (double& shift : result.shifts) shift *= derivative;
  return result;
}

Jackknifed operator+(Jackknifed a, const Jackknifed& b) {
  a.value += b.value;
  add_to(a.shifts, b.shifts);
  return a;
}

Jackknifed operator-(const Jackknifed& a, const Jackknifed& b) { return a + -1 * b; }

Jackknifed operator*(double factor, const Jackknifed& a) { return a.mapped(factor * a.value, factor); }

}  // namespace morantail
