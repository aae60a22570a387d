#include "support/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numeric>

namespace morantail::test {
namespace {

constexpr double fewest_in_cell = 50;  // enough for the chi-square law to hold out to `false_alarm`

struct Cell {
  double seen = 0;
  double expected = 0;
};

std::vector<Cell> join_thin_bins(const std::vector<Cell>& bins) {
  std::vector<Cell> cells(1);
  for (const Cell& bin : bins) {
    if (cells.back().expected >= fewest_in_cell) cells.emplace_back();
    cells.back() = {cells.back().seen + bin.seen, cells.back().expected + bin.expected};
  }
  if (cells.size() > 1 && cells.back().expected < fewest_in_cell) {
    const Cell rest = cells.back();
    cells.pop_back();
    cells.back() = {cells.back().seen + rest.seen, cells.back().expected + rest.expected};
  }
  return cells;
}

/// `variance` is that of a cell's count, over its expectation.
testing::AssertionResult pearson(const std::vector<Cell>& bins, double variance) {
  const std::vector<Cell> cells = join_thin_bins(bins);
  double chi_square = 0;
  for (const Cell& cell : cells) chi_square += std::pow(cell.seen - cell.expected, 2) / cell.expected;
  chi_square /= variance;
  const auto freedom = static_cast<double>(cells.size() - 1);
  if (freedom == 0 || boost::math::gamma_q(freedom / 2, chi_square / 2) > false_alarm) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "chi-square " << chi_square << " on " << freedom << " degrees";
}

}  // namespace

double z_limit(int comparisons, double batches) {
  return -boost::math::quantile(boost::math::students_t(batches - 1), false_alarm / 2 / comparisons);
}

testing::AssertionResult follows(const Counts& counts, const std::vector<double>& probability) {
  if (counts.size() != probability.size()) return testing::AssertionFailure() << "the bins don't match";
  const double samples = std::accumulate(counts.begin(), counts.end(), 0.0);
  if (samples == 0) return testing::AssertionFailure() << "there are no samples";
  const double widest_gap = std::sqrt(samples * std::log(2 / false_alarm) / 2);
  std::vector<Cell> bins;
  double gap = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const Cell bin{static_cast<double>(counts[i]), samples * probability[i]};
    // This stands in for Pearson's test where a bin is too thin for it: a Chernoff bound on the count.
    const double surprise = bin.seen * std::log(bin.seen / bin.expected) - bin.seen + bin.expected;
    if (bin.seen > bin.expected && surprise > std::log(static_cast<double>(counts.size()) / false_alarm)) {
      return testing::AssertionFailure() << "bin " << i << " has " << bin.seen << ", not " << bin.expected;
    }
    gap += bin.seen - bin.expected;
    if (!(std::abs(gap) <= widest_gap)) {
      return testing::AssertionFailure() << "up to bin " << i << ", the law is off by " << gap / samples;
    }
    bins.push_back(bin);
  }
  return pearson(bins, 1);
}

testing::AssertionResult alike(const Counts& first, const Counts& second) {
  std::vector<Cell> bins;
  for (std::size_t i = 0; i < first.size(); ++i) {
    bins.push_back({static_cast<double>(first[i]), static_cast<double>(first[i] + second.at(i)) / 2});
  }
  return pearson(bins, 0.5);
}

testing::AssertionResult have_unit_variance(const std::vector<double>& z) {
  const auto freedom = static_cast<double>(z.size());
  const double chi_square = std::inner_product(z.begin(), z.end(), z.begin(), 0.0);
  const double above = boost::math::gamma_q(freedom / 2, chi_square / 2);
  if (std::min(above, 1 - above) > false_alarm / 2) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the mean of " << freedom << " z² is " << chi_square / freedom;
}

void Average::add(double value) {
  const double step = value - mean_;
  mean_ += step / ++count_;
  squares_ += step * (value - mean_);
}

double Average::error() const { return std::sqrt(squares_ / (count_ - 1) / count_); }

long double beta_cdf(double a, double b, long double x) { return boost::math::ibeta(a, b, x); }

}  // namespace morantail::test
