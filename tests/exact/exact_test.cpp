#include "exact/exact.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "base/numeric.hpp"
#include "models/support.hpp"
#include "morantail/error.hpp"
#include "morantail/process.hpp"
#include "support/truth.hpp"

namespace morantail::test {
namespace {

constexpr double impossible = -std::numeric_limits<double>::infinity();

Model moran(int population) { return {population, FixedLaw{2}}; }

/// The chance that two of k lineages merge in a generation of the Moran model.
double moran_rate(int k, int population) { return k * (k - 1.0) / (population * (population - 1.0)); }

TEST(Exact, TwoIndividualsWaitForAFamilyOfTwo) {
  const ExactLaw law = solve_exactly({2, BetaLaw{1}}, 50, 0);
  ASSERT_EQ(length(law.log10_p), 50);
  for (int t = 1; t <= 50; ++t) {
    const double survival = std::pow(2.0 / 3, t - 1);
    EXPECT_NEAR(law.log10_p[t - 1], std::log10(survival / 3), 1e-13);
    EXPECT_NEAR(law.log10_survival[t - 1], std::log10(survival), 1e-13);
    EXPECT_NEAR(law.log10_cdf[t - 1], std::log10(1 - survival * 2 / 3), 1e-13);
    EXPECT_NEAR(law.mean_offspring[t - 1], (0.5 * (t - 1) + 2) / t, 1e-13);
  }
  EXPECT_NEAR(law.mean, 3, 1e-13);
}

TEST(Exact, AgreesWithTheEnumerationOfTheForwardModel) {
  const TableLaw table{{{0, 2}, {1, 1}, {3, 4}, {6, 0.5}}};
  for (const Model& model : std::vector<Model>{{3, BetaLaw{0.01}},
                                               {7, BetaLaw{0.5}},
                                               {6, BetaLaw{1.99}},
                                               {7, FixedLaw{3}},
                                               {5, FixedLaw{4}},
                                               {7, FractionLaw{0.6, 0.3}},
                                               {6, table}}) {
    const Truth forward = enumerate(model, 150);
    const Truth backward = solve(model, 150);
    for (int t = 1; t <= 151; ++t) {
      if (forward.p[t] > 0 && forward.p[t] < 1e-280) break;
      ASSERT_NEAR(backward.p[t], forward.p[t], 1e-9 * forward.p[t]) << "t = " << t;
      if (std::isnan(forward.mean_offspring[t])) {
        ASSERT_TRUE(std::isnan(backward.mean_offspring[t]));
      } else {
        ASSERT_NEAR(backward.mean_offspring[t], forward.mean_offspring[t], 1e-9) << "t = " << t;
      }
    }
  }
}

TEST(Exact, SampleAgreesWithTheEnumeration) {
  for (const int sample : {2, 3, 6, 7}) {
    const Model model{.population = 7, .offspring = BetaLaw{0.7}, .sample = sample};
    const Truth forward = enumerate(model, 40);
    const Truth backward = solve(model, 40);
    for (int t = 1; t <= 41; ++t) EXPECT_NEAR(backward.p[t] / forward.p[t], 1, 1e-10) << "t = " << t;
  }
}

TEST(Exact, DeltaHasItsClosedForms) {
  for (const int n : {2, 3, 100, 1000}) {
    EXPECT_NEAR(solve_exactly({n, BetaLaw{1}}, 1, 0).delta, 2.0 / 3, 1e-13);
    EXPECT_NEAR(solve_exactly(moran(n), 1, 0).delta, 1 - moran_rate(2, n), 1e-15);
  }
  EXPECT_NEAR(solve_exactly({100, FractionLaw{0.3, 0.5}}, 1, 0).delta, 1 - (30 * 29 + 2) / 2.0 / 9900, 1e-15);
  for (const double alpha : {0.1, 0.5, 1.9}) {
    EXPECT_NEAR(solve_exactly({1000, BetaLaw{alpha}}, 1, 0).delta, 1 - alpha * (alpha + 1) / 6, 1e-3);
  }
}

TEST(Exact, PairMergerProbabilityIsOneMinusDelta) {
  for (const Model& model : std::vector<Model>{{50, BetaLaw{0.3}}, {500, FractionLaw{0.2, 0.1}}, moran(9)}) {
    EXPECT_NEAR(pair_merger_probability(model.offspring, model.population),
                1 - solve_exactly(model, 1, 0).delta, 1e-13);
  }
  EXPECT_NEAR(pair_merger_probability(BetaLaw{1}, 1'000'000'000), 1.0 / 3, 1e-8);
  EXPECT_NEAR(pair_merger_probability(FixedLaw{500'000'000}, 1'000'000'000), 0.25, 1e-8);
}

TEST(Exact, MoranIsASumOfGeometricTimes) {
  constexpr int population = 20;
  constexpr int t_max = 3000;
  for (const int sample : {2, 5, population}) {
    std::vector<double> p(t_max + 1);
    p[0] = 1;
    double mean = 0;
    for (int k = sample; k >= 2; --k) {
      const double rate = moran_rate(k, population);
      double waiting = 0;
      for (double& entry : p) waiting = (1 - rate) * waiting + std::exchange(entry, rate * waiting);
      mean += 1 / rate;
    }
    const ExactLaw law =
        solve_exactly({.population = population, .offspring = FixedLaw{2}, .sample = sample}, t_max, 0);
    for (int t = 1; t <= t_max; ++t) ASSERT_NEAR(std::pow(10, law.log10_p[t - 1]), p[t], 1e-11 * p[t]) << t;
    EXPECT_NEAR(law.mean, mean, 1e-9);
    EXPECT_NEAR(law.mean_offspring.back(), 2, 1e-12);
  }
}

TEST(Exact, MoranLeftEdgeFarBelowTheRangeOfADouble) {
  constexpr int population = 1000;
  double edge = 0;
  double idle = 0;
  for (int k = 2; k <= population; ++k) {
    edge += std::log10(moran_rate(k, population));
    idle += 1 - moran_rate(k, population);
  }
  ASSERT_LT(edge, -800);
  const ExactLaw law = solve_exactly(moran(population), population, 0);
  EXPECT_EQ(law.log10_p[population - 3], impossible);
  EXPECT_EQ(law.log10_cdf[population - 3], impossible);
  EXPECT_EQ(law.log10_survival[population - 2], 0);
  EXPECT_NEAR(law.log10_p[population - 2], edge, 1e-9);
  EXPECT_NEAR(law.log10_p[population - 1], edge + std::log10(idle), 1e-9);
  EXPECT_NEAR(law.log10_cdf[population - 1], edge + std::log10(idle + 1), 1e-9);
}

TEST(Exact, StopsAtTheDepthAndKeepsItsDigitsThere) {
  const ExactLaw law = solve_exactly({100, BetaLaw{1}}, std::nullopt, 1000);
  const int last = length(law.log10_p) - 1;
  EXPECT_LE(law.log10_survival[last], -1000);
  EXPECT_GT(law.log10_survival[last - 1], -1000);
  EXPECT_NEAR(law.log10_p[last] - law.log10_p[300], (last - 300) * std::log10(2.0 / 3), 1e-9);
  EXPECT_NEAR(law.log10_p[last] - law.log10_survival[last], std::log10(1.0 / 3), 1e-11);
  EXPECT_NEAR(law.log10_cdf[last], 0, 1e-14);
  double mean = 0;
  for (const double log10_survival : law.log10_survival) mean += std::pow(10, log10_survival);
  EXPECT_NEAR(law.mean, mean, 1e-12);
}

TEST(Exact, MeanGrowsAsTheLogarithmOfThePopulation) {
  const auto mean = [](int population) { return solve_exactly({population, BetaLaw{1}}, 1, 0).mean; };
  EXPECT_NEAR((mean(1000) - mean(500)) / std::numbers::ln2, 1, 0.02);
}

TEST(Exact, FiniteSupportEnds) {
  EXPECT_EQ(solve_exactly({5, FixedLaw{5}}, std::nullopt, 20).log10_p, std::vector<double>{0});
  const ExactLaw law = solve_exactly(moran(2), 3, 0);
  EXPECT_EQ(law.log10_p, (std::vector<double>{0, impossible, impossible}));
  EXPECT_EQ(law.log10_survival, law.log10_p);
  EXPECT_EQ(law.log10_cdf, (std::vector<double>{0, 0, 0}));
  EXPECT_EQ(law.mean, 1);
  EXPECT_EQ(law.delta, 0);
}

TEST(Exact, RefusesADepthPastTheLimitOfTime) {
  EXPECT_THROW(solve_exactly({2, TableLaw{{{0, 1}, {2, 1e-6}}}}, std::nullopt, 20), InputError);
}

}  // namespace
}  // namespace morantail::test
