#include "random/distributions.hpp"

#include <gtest/gtest.h>

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/hypergeometric.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "base/numeric.hpp"
#include "random/alias_table.hpp"
#include "random/inverse_table.hpp"
#include "random/streams.hpp"
#include "support/statistics.hpp"

namespace morantail::test {
namespace {

constexpr int billion = 1'000'000'000;

struct Urn {
  int total;
  int marked;
  int draws;
};

std::ostream& operator<<(std::ostream& out, Urn urn) {
  return out << urn.draws << " draws, " << urn.marked << " marked of " << urn.total;
}

/// A law on first, first + 1, …, without the values that are 1e-30 times rarer than the mode.
struct Law {
  int first = 0;
  std::vector<double> p;

  [[nodiscard]] int last() const { return first + length(p) - 1; }
};

/// From the ratios p(k + 1) / p(k), which are quick at any size, unlike Boost's hypergeometric law.
Law law_by_ratios(int lowest, int highest, double mean, const auto& ratio) {
  const int middle = std::clamp(static_cast<int>(mean), lowest, highest);
  std::vector<long double> weights{1};
  for (int k = middle; k > lowest && weights.back() > 1e-30L; --k) {
    weights.push_back(weights.back() / ratio(k - 1.0L));
  }
  Law law{middle + 1 - length(weights), {}};
  std::reverse(weights.begin(), weights.end());
  for (int k = middle; k < highest && weights.back() > 1e-30L; ++k) {
    weights.push_back(weights.back() * ratio(k + 0.0L));
  }
  const long double total = std::accumulate(weights.begin(), weights.end(), 0.0L);
  for (const long double weight : weights) law.p.push_back(static_cast<double>(weight / total));
  return law;
}

double mean_of(Urn urn) { return 1.0 * urn.marked * urn.draws / urn.total; }

Law hypergeometric_law(Urn urn) {
  const int rest = urn.total - urn.marked - urn.draws;
  return law_by_ratios(std::max(0, -rest), std::min(urn.marked, urn.draws), mean_of(urn), [&](long double k) {
    return (urn.marked - k) * (urn.draws - k) / ((k + 1) * (rest + k + 1));
  });
}

Law binomial_law(Urn urn) {
  return law_by_ratios(
      urn.marked == urn.total ? urn.draws : 0, urn.marked == 0 ? 0 : urn.draws, mean_of(urn),
      [&](long double k) { return (urn.draws - k) * urn.marked / ((k + 1) * (urn.total - urn.marked)); });
}

/// Each draw has a row of its own, as in a kernel.
testing::AssertionResult draws_follow(int (*draw)(Row&, int, int, int), Urn urn, const Law& law,
                                      int samples) {
  Row keys = stream(1, Purpose::sample, {urn.total, urn.marked, urn.draws});
  Counts counts(law.p.size());
  for (int i = 0; i < samples; ++i) {
    Row row(keys.bits());
    const int k = draw(row, urn.total, urn.marked, urn.draws);
    if (k < law.first || k > law.last()) return testing::AssertionFailure() << urn << " gave " << k;
    ++counts[k - law.first];
  }
  return follows(counts, law.p) << "; " << urn;
}

void expect_hypergeometric(const std::vector<Urn>& urns, int samples) {
  for (const Urn urn : urns) EXPECT_TRUE(draws_follow(hypergeometric, urn, hypergeometric_law(urn), samples));
}

void expect_binomial(const std::vector<Urn>& urns, int samples) {
  for (const Urn urn : urns) EXPECT_TRUE(draws_follow(binomial, urn, binomial_law(urn), samples));
}

std::vector<Urn> all_urns_up_to(int largest) {
  std::vector<Urn> urns;
  for (int total = 1; total <= largest; ++total) {
    for (int marked = 0; marked <= total; ++marked) {
      for (int draws = 0; draws <= total; ++draws) urns.push_back({total, marked, draws});
    }
  }
  return urns;
}

TEST(Reference, LawsAgreeWithBoost) {
  for (const Urn urn : {Urn{10, 7, 6}, Urn{1000, 500, 500}, Urn{5000, 60, 4000}}) {
    const boost::math::hypergeometric without(urn.marked, urn.draws, urn.total);
    const Law law = hypergeometric_law(urn);
    for (int k = law.first; k <= law.last(); ++k)
      EXPECT_NEAR(law.p[k - law.first] / pdf(without, k), 1, 1e-10);
  }
  for (const Urn urn : {Urn{10, 7, 6}, Urn{billion, 3, billion}, Urn{7, 2, 100'000}}) {
    const boost::math::binomial with(urn.draws, 1.0 * urn.marked / urn.total);
    const Law law = binomial_law(urn);
    for (int k = law.first; k <= law.last(); ++k) EXPECT_NEAR(law.p[k - law.first] / pdf(with, k), 1, 1e-6);
  }
}

TEST(Reference, TheTestSeesSlightlyWrongLaws) {
  EXPECT_FALSE(draws_follow(hypergeometric, {1000, 500, 30}, hypergeometric_law({1000, 502, 30}), 300'000));
  EXPECT_FALSE(draws_follow(hypergeometric, {2000, 900, 100}, binomial_law({2000, 900, 100}), 300'000));
}

TEST(Hypergeometric, EverySmallUrn) { expect_hypergeometric(all_urns_up_to(8), 10'000); }

TEST(Hypergeometric, UpToAThousandBalls) {
  expect_hypergeometric({{100, 30, 50},
                         {99, 3, 96},
                         {736, 368, 368},
                         {1000, 500, 500},
                         {1000, 3, 3},
                         {1000, 997, 997},
                         {1000, 20, 990},
                         {1000, 1000, 400}},
                        300'000);
}

TEST(Hypergeometric, FewDrawsFromALargeUrn) {
  expect_hypergeometric({{billion, 2, 600'000'000},
                         {billion, 300'000'000, 1},
                         {1001, 3, 500},
                         {1001, 500, 47},
                         {billion, billion - 20, 700'000'000},
                         {billion, 400'000'000, billion - 5},
                         {billion, billion - 1, billion - 1},
                         {billion, billion, 77},
                         {billion, 77, billion},
                         {billion, 0, billion}},
                        200'000);
}

TEST(Hypergeometric, ManyDrawsFromALargeUrn) {
  expect_hypergeometric({{1001, 48, 48},
                         {1001, 500, 501},
                         {2000, 1900, 300},
                         {2000, 300, 1900},
                         {5000, 4000, 4500},
                         {billion, 48, billion / 2},
                         {billion, 1'000'000, 1'000'000},
                         {billion, billion / 2, billion / 2},
                         {billion, 999'000'000, 600'000'000}},
                        200'000);
}

TEST(Hypergeometric, TinyMeansOfLargeArguments) {
  expect_hypergeometric({{billion, 48, 48},
                         {billion, 1000, 1000},
                         {billion, 10'000, 10'000},
                         {billion, 31'623, 31'622},
                         {billion, 50, 50'000'000},
                         {billion, billion - 20'000, billion - 20'000}},
                        200'000);
}

// The outermost cells of these tests lie at probabilities near 2e-5.
TEST(Hypergeometric, Tails) { expect_hypergeometric({{200, 60, 80}, {100'000, 700, 1000}}, 2'000'000); }

TEST(Binomial, EverySmallUrn) { expect_binomial(all_urns_up_to(5), 10'000); }

TEST(Binomial, AnySize) {
  expect_binomial({{10, 3, 47},
                   {10, 3, 48},
                   {2, 1, 48},
                   {10, 9, 1000},
                   {7, 0, 1000},
                   {7, 7, 1000},
                   {1'000'000, 1, 48},
                   {1'000'000, 1, 999'999},
                   {billion, 1, 1'000'000},
                   {billion, billion - 3, billion},
                   {3, 1, billion}},
                  200'000);
}

TEST(Binomial, Tails) { expect_binomial({{100, 7, 100}}, 2'000'000); }

/// Ratio of uniforms is exact if |x − mean − ½| √(p(⌊x⌋) / p(mode)) never exceeds half the width of its box.
/// This is the largest ratio of the two, for Stadlober's width.
double needed_share_of_box(const Law& law, double mean, double variance) {
  const double half_width =
      std::sqrt(2 / std::numbers::e * (variance + 0.5)) + 1.5 - std::sqrt(3 / std::numbers::e);
  const double at_mode = *std::max_element(law.p.begin(), law.p.end());
  double needed = 0;
  for (int k = law.first; k <= law.last(); ++k) {
    needed = std::max(needed, (std::abs(k - mean) + 0.5) * std::sqrt(law.p[k - law.first] / at_mode));
  }
  return needed / half_width;
}

// A box that clipped 1e-6 of a law would escape the tests above, so the published bound is checked as such.
TEST(RatioOfUniforms, TheBoxCoversBothLawsAtEveryMean) {
  double largest = 0;
  for (const int total : {1001, 4000, 1'000'000, billion}) {
    for (int marked = 48; marked <= total / 2; marked *= 3) {
      for (int step = -200; step < 200; ++step) {
        const double wanted = step < 0 ? std::pow(1.1, step / 2.0) : 1 + step * step / 400.0;
        const Urn urn{total, marked,
                      static_cast<int>(std::clamp(wanted * total / marked, 48.0, total / 2.0))};
        const double mean = mean_of(urn);
        const double variance = mean * (total - marked) / total;
        const double without = variance * (total - urn.draws) / (total - 1);
        largest = std::max({largest, needed_share_of_box(hypergeometric_law(urn), mean, without),
                            needed_share_of_box(binomial_law(urn), mean, variance)});
      }
    }
  }
  EXPECT_LE(largest, 1 + 1e-12);
  EXPECT_GT(largest, 0.999);  // the box is tight at a mean of 1, and the grid must have come near that
}

TEST(BetaVariate, FollowsItsLawForAnyAlpha) {
  const std::vector<double> edges{1e-100, 1e-30, 1e-9, 1e-3, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999, 1 - 1e-9, 1};
  for (const double alpha : {0.01, 0.1, 1.0, 1.9, 1.99}) {
    std::vector<double> p;
    p.reserve(edges.size());
    for (const double edge : edges) p.push_back(static_cast<double>(beta_cdf(alpha, 2 - alpha, edge)));
    std::adjacent_difference(p.begin(), p.end(), p.begin());
    Counts counts(edges.size());
    Row row(2);
    for (int i = 0; i < 300'000; ++i) {
      ++counts.at(std::lower_bound(edges.begin(), edges.end(), beta_variate(row, alpha, 2 - alpha)) -
                  edges.begin());
    }
    EXPECT_TRUE(follows(counts, p)) << "alpha " << alpha;
  }
}

template <class Table>
void expect_any_law() {
  std::vector<double> harmonic(500);
  for (int i = 0; i < length(harmonic); ++i) harmonic[i] = 1 / (i + 1.0);
  for (std::vector<double> p : {{1}, {1, 1, 1}, {0, 3, 0, 1, 0}, {1e-300, 1, 1e-4}, harmonic}) {
    const double total = std::accumulate(p.begin(), p.end(), 0.0);
    std::vector<Mass> law;
    law.reserve(p.size());
    for (int i = 0; i < length(p); ++i) law.push_back({10 * i, p[i] /= total});
    const Table table(law);
    Counts counts(p.size());
    Row row(3);
    for (int i = 0; i < 2'000'000; ++i) ++counts.at(table(row) / 10);
    EXPECT_TRUE(follows(counts, p)) << p.size() << " values";
  }
}

TEST(AliasTable, DrawsAnyLaw) { expect_any_law<AliasTable>(); }

TEST(InverseTable, DrawsAnyLaw) { expect_any_law<InverseTable>(); }

// The published test vector of SplitMix64. Checkpoints replay only as long as it holds.
TEST(Row, IsSplitMix64) {
  Row row(1234567);
  EXPECT_EQ(row.bits(), 6457827717110365317U);
  EXPECT_EQ(row.bits(), 3203168211198807973U);
}

TEST(Row, SuccessiveNumbersAreUniformAndIndependent) {
  Counts counts(700);
  for (std::uint64_t key = 0; key < 1'000'000; ++key) {
    Row row(key);
    const int first = row.below(7);
    ++counts.at(100 * first + static_cast<int>(100 * row.uniform()));
  }
  EXPECT_TRUE(follows(counts, std::vector<double>(counts.size(), 1.0 / 700)));
}

TEST(Streams, NeighbouringSeedsAndAddressesShareNoNumbers) {
  std::set<std::uint64_t> seen;
  std::size_t drawn = 0;
  const auto draw = [&](Row row) {
    for (int i = 0; i < 8; ++i, ++drawn) seen.insert(row.bits());
  };
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    for (const Purpose purpose : {Purpose::start, Purpose::sweep, Purpose::swap}) {
      draw(stream(seed, purpose));
      for (int first = 0; first < 8; ++first) {
        draw(stream(seed, purpose, {first}));
        for (int second = 0; second < 8; ++second) draw(stream(seed, purpose, {first, second}));
      }
    }
  }
  EXPECT_EQ(seen.size(), drawn);
}

TEST(Streams, SeedsThatWeMakeUpDifferAndFitADouble) {
  std::set<std::uint64_t> seeds{random_seed(), random_seed()};
  for (int task = 0; task < 1000; ++task) seeds.insert({task_seed(1, task), task_seed(2, task)});
  EXPECT_EQ(seeds.size(), 2002U);
  EXPECT_LT(*seeds.rbegin(), std::uint64_t{1} << 53U);
}

}  // namespace
}  // namespace morantail::test
