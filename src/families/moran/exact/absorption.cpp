#include "families/moran/exact/absorption.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail::exact {
namespace {

/// The LU factors of (1 − shift) I − Q, within the band of Q. A pivot is the sum of what leaves its state, as
/// in the method of Grassmann, Taksar and Heyman, so without a shift nothing is subtracted.
class Factors {
 public:
  bool factorise(const std::vector<Transitions>& chain, Real shift,
                 const std::function<bool(double)>& spend) {
    rows_ = chain;
    pivots_.clear();
    for (int i = 0; i < length(rows_); ++i) {
      rows_[i].exit -= shift;
      if (!spend(eliminate(i)) || pivots_.back() <= 0) return false;
    }
    return true;
  }

  /// Multiplies a row vector by the inverse.
  [[nodiscard]] std::vector<Real> solve(std::vector<Real> x) const {
    for (int i = 0; i < length(rows_); ++i) {
      x[i] /= pivots_[i];
      for (int j = std::max(i + 1, rows_[i].first); j < end(i); ++j) x[j] += x[i] * at(i, j);
    }
    for (int i = length(rows_) - 1; i >= 0; --i) {
      for (int j = rows_[i].first; j < std::min(i, end(i)); ++j) x[j] += x[i] * at(i, j);
    }
    return x;
  }

 private:
  [[nodiscard]] int end(int i) const { return rows_[i].first + length(rows_[i].to); }
  [[nodiscard]] Real at(int i, int j) const { return rows_[i].to[j - rows_[i].first]; }

  /// Returns the number of multiplications.
  double eliminate(int i) {
    Transitions& row = rows_[i];
    double work = 0;
    for (int k = row.first; k < std::min(i, end(i)); ++k) {
      const Real factor = row.to[k - row.first] /= pivots_[k];
      if (factor == 0) continue;
      row.to.resize(std::max(end(i), end(k)) - row.first);
      for (int j = std::max(k + 1, rows_[k].first), last = end(k); j < last; ++j)
        row.to[j - row.first] += factor * at(k, j);
      row.exit += factor * rows_[k].exit;
      work += std::max(end(k) - k, 1);
    }
    Real pivot = row.exit;
    for (int j = std::max(i + 1, row.first); j < end(i); ++j) pivot += at(i, j);
    pivots_.push_back(pivot);
    return work;
  }

  std::vector<Transitions> rows_;
  std::vector<Real> pivots_;
};

/// Of the smallest eigenvalue of the factorised matrix.
struct Bracket {
  Real lower = 0;  ///< the bound of Collatz and Wielandt, which sees a slow state however rare it is
  Real estimate = 0;
};

Bracket iterate_inverse(const Factors& factors, std::vector<Real>& x) {
  constexpr Real least = tiny(0.4);
  const std::vector<Real> y = factors.solve(x);
  const Real total = std::accumulate(y.begin(), y.end(), Real{0});
  Bracket bracket{1, std::accumulate(x.begin(), x.end(), Real{0}) / total};
  for (int i = 0; i < length(x); ++i) {
    if (y[i] == 0) continue;
    bracket.lower = std::min(bracket.lower, x[i] / y[i]);
    x[i] = std::max(y[i] / total, least);
  }
  return bracket;
}

}  // namespace

std::optional<Absorption> absorb(const std::vector<Transitions>& chain, const std::vector<Real>& start,
                                 const std::function<bool(double)>& spend) {
  constexpr int most_shifts = 50;
  constexpr int iterations = 30;
  constexpr Real tolerance = std::max<Real>(1e-15, 1000 * std::numeric_limits<Real>::epsilon());
  Factors factors;
  if (!factors.factorise(chain, 0, spend)) return {};
  Absorption result{factors.solve(start)};
  // Inverse iteration, with a shift that closes in on 1 − δ from below.
  std::vector<Real> x = result.visits;
  Real shift = 0;
  for (int round = 0; round < most_shifts; ++round) {
    Bracket bracket;
    for (int i = 0; i < iterations; ++i) bracket = iterate_inverse(factors, x);
    if (bracket.estimate - bracket.lower <= tolerance * (shift + bracket.lower)) {
      result.decay_rate = -std::log1p(-std::min<Real>(shift + bracket.lower, 1));
      break;
    }
    shift += 0.99L * bracket.lower;
    if (!factors.factorise(chain, shift, spend)) break;
  }
  return result;
}

}  // namespace morantail::exact
