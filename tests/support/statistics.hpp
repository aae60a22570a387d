#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <vector>

/// Statistical tests. Their thresholds all follow from one false-alarm rate, so none is ever picked to pass.
namespace morantail::test {

inline constexpr double false_alarm = 1e-6;

using Counts = std::vector<std::int64_t>;

/// The bound on the largest of so many |z|, if each error is estimated from so many batches.
double z_limit(int comparisons, double batches = 1e9);

/// Whether independent samples follow a law, given bin by bin. Pearson's test looks at single bins and the
/// tails; the Dvoretzky–Kiefer–Wolfowitz bound looks at smooth shifts, which many bins would hide from it.
testing::AssertionResult follows(const Counts& counts, const std::vector<double>& probability);

/// Whether two equally large sets of independent samples follow one law.
testing::AssertionResult alike(const Counts& first, const Counts& second);

/// Whether independent numbers have the mean square of standard normal ones.
testing::AssertionResult have_unit_variance(const std::vector<double>& z);

/// The mean of independent numbers, and its standard error.
class Average {
 public:
  void add(double value);
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double error() const;

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

/// P(r ≤ x) for r ~ Beta(a, b).
long double beta_cdf(double a, double b, long double x);

}  // namespace morantail::test
