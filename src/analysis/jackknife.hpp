#pragma once

#include <vector>

#include "analysis/result.hpp"

/// The jackknife over blocks, to first order: instead of solving WHAM again without each block, we ask how
/// much each block shifts an estimate. The variance is the sum of the squared shifts.
///
/// Blocks of finite length are correlated with their neighbours, which makes that sum too small by about the
/// autocorrelation time over the block length. Adding the neighbours' covariance, if positive, removes this.
namespace morantail {

/// The standard error of one estimate, from the shifts of the blocks in their order.
class Spread {
 public:
  void add(double shift) {
    squares_ += shift * shift;
    products_ += shift * last_;
    last_ = shift;
    ++blocks_;
  }

  /// NaN with fewer than two blocks.
  [[nodiscard]] double error() const;

 private:
  double squares_ = 0;
  double products_ = 0;
  double last_ = 0;
  int blocks_ = 0;
};

/// An estimate that remembers each block's shift, so that what is computed from it gets the right error.
struct Jackknifed {
  double value = 0;
  std::vector<double> shifts{};

  [[nodiscard]] double error() const;
  [[nodiscard]] Estimate estimate() const { return {value, error()}; }

  /// The difference between the first and the second half of the run, in its own standard errors.
  [[nodiscard]] double drift() const;

  /// The same value with an independent error added in quadrature.
  [[nodiscard]] Jackknifed widened(double extra_error) const;

  /// f(this), given f and its derivative at `value`.
  [[nodiscard]] Jackknifed mapped(double new_value, double derivative) const;
};

Jackknifed operator+(Jackknifed a, const Jackknifed& b);
Jackknifed operator-(const Jackknifed& a, const Jackknifed& b);
Jackknifed operator*(double factor, const Jackknifed& a);

}  // namespace morantail
