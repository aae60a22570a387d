#include "families/moran/offspring.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <numeric>

#include "base/numeric.hpp"
#include "support/statistics.hpp"
#include "support/truth.hpp"

namespace morantail::test {
namespace {

constexpr std::array alphas{0.01, 0.1, 1.0, 1.9, 1.99};

using Masses = std::map<int, double>;

Masses masses_of(const OffspringLaw& law, int size) {
  Masses masses;
  for (const Mass& mass : offspring_masses(law, size)) {
    EXPECT_TRUE(masses.empty() || masses.rbegin()->first < mass.value);
    masses[mass.value] = mass.probability;
  }
  return masses;
}

std::vector<OffspringLaw> example_laws() {
  std::vector<OffspringLaw> laws{FixedLaw{2}, FixedLaw{50}, FractionLaw{0.3, 0.25}, FractionLaw{1, 1},
                                 TableLaw{{{0, 1}, {1, 0}, {2, 99}, {30, 2}, {40, 5}, {60, 0}}}};
  for (const double alpha : alphas) laws.emplace_back(BetaLaw{alpha});
  return laws;
}

TEST(OffspringLaw, MassesAndRangeFollowTheDefinitions) {
  for (const OffspringLaw& law : example_laws()) {
    for (const int size : {1, 2, 3, 35, 100}) {
      const std::vector<double> expected = offspring_law(law, size);
      Masses masses = masses_of(law, size);
      EXPECT_EQ(offspring_range(law, size).least, masses.begin()->first);
      EXPECT_EQ(offspring_range(law, size).most, masses.rbegin()->first);
      for (int u = 0; u <= size; ++u) EXPECT_NEAR(masses[u], expected[u], 1e-10 * expected[u]) << u;
      EXPECT_EQ(length(masses), size + 1);
    }
  }
}

TEST(OffspringLaw, BetaIsUniformAtAlphaOne) {
  const Masses masses = masses_of(BetaLaw{1}, 100);
  EXPECT_EQ(masses.size(), 101U);
  for (const auto& [u, p] : masses) EXPECT_NEAR(p, 1.0 / 101, 1e-15) << u;
}

TEST(OffspringLaw, BetaKeepsItsDigitsInBothTails) {
  for (const double alpha : {0.01, 0.1}) {
    const Masses low = masses_of(BetaLaw{alpha}, 5000);
    const Masses high = masses_of(BetaLaw{2 - alpha}, 5000);
    for (const auto& [u, p] : low) ASSERT_NEAR(high.at(5000 - u) / p, 1, 1e-7) << u;
    // Near r = 1 the density is (1 − r)^(1 − α) / B(α, 2 − α).
    const double last = std::pow(5001, alpha - 2) / (std::tgamma(alpha) * std::tgamma(3 - alpha));
    EXPECT_NEAR(low.at(5000) / last, 1, 1e-3);
  }
}

TEST(OffspringLaw, FractionRoundsHalvesUpAsDecimalsDo) {
  EXPECT_EQ(masses_of(FractionLaw{0.285, 1}, 100), (Masses{{29, 1}}));
  EXPECT_EQ(masses_of(FractionLaw{0.2849, 1}, 100), (Masses{{28, 1}}));
  EXPECT_EQ(masses_of(FractionLaw{0.25, 0.5}, 10), (Masses{{2, 0.5}, {3, 0.5}}));
  EXPECT_EQ(masses_of(FractionLaw{0.2, 0.5}, 10), (Masses{{2, 1}}));
  EXPECT_EQ(masses_of(FractionLaw{0.01, 0.5}, 10), (Masses{{0, 0.5}, {2, 0.5}}));
  EXPECT_EQ(masses_of(FractionLaw{1, 1}, 1'000'000'000), (Masses{{1'000'000'000, 1}}));
}

TEST(OffspringLaw, TableTakesWeightsOfAnyScale) {
  for (const double weight : {1e-300, 8e307}) {
    EXPECT_EQ(masses_of(TableLaw{{{2, weight}, {7, weight}}}, 10), (Masses{{2, 0.5}, {7, 0.5}}));
  }
}

TEST(OffspringSampler, DrawsEveryLaw) {
  for (const OffspringLaw& law : example_laws()) {
    for (const int size : {2, 35, 1000}) {
      const OffspringSampler sampler(law, size);
      Counts counts(size + 1);
      Row row(size);
      for (int i = 0; i < 500'000; ++i) ++counts.at(sampler(row));
      EXPECT_TRUE(follows(counts, offspring_law(law, size))) << "law " << law.index() << ", N = " << size;
    }
  }
}

/// The upper ends of bins of U that are single values near 0 and near the size, and wide in between.
std::vector<int> bin_ends(int size) {
  std::vector<int> ends;
  for (int u = 0; u < size / 2; u += 1 + u / 3) ends.insert(ends.end(), {u, size - u});
  std::sort(ends.begin(), ends.end());
  return ends;
}

double beta_up_to(double alpha, int size, int u) {
  return static_cast<double>(beta_cdf(alpha, 2 - alpha, (u + 1.0L) / (size + 1.0L)));
}

TEST(OffspringSampler, DrawsBetaInLargePopulations) {
  for (const double alpha : alphas) {
    for (const int size : {2049, 100'000, 1'000'000'000}) {
      const std::vector<int> ends = bin_ends(size);
      std::vector<double> p(ends.size());
      std::transform(ends.begin(), ends.end(), p.begin(), [&](int u) { return beta_up_to(alpha, size, u); });
      std::adjacent_difference(p.begin(), p.end(), p.begin());
      const OffspringSampler sampler(BetaLaw{alpha}, size);
      Counts counts(ends.size());
      Row row(size);
      for (int i = 0; i < 200'000; ++i) {
        ++counts.at(std::lower_bound(ends.begin(), ends.end(), sampler(row)) - ends.begin());
      }
      EXPECT_TRUE(follows(counts, p)) << "alpha " << alpha << ", N = " << size;
    }
  }
}

TEST(OffspringSampler, QuantileStepsWhereTheDistributionFunctionSays) {
  for (const OffspringLaw& law : example_laws()) {
    const OffspringSampler sampler(law, 35);
    const std::vector<double> p = offspring_law(law, 35);
    double below = 0;
    for (int u = 0; u <= 35; below += p[u++]) {
      if (p[u] == 0) continue;
      EXPECT_EQ(sampler.quantile(below + 0.001 * p[u]), u);
      EXPECT_EQ(sampler.quantile(below + 0.999 * p[u]), u);
    }
    EXPECT_EQ(sampler.quantile(0), offspring_range(law, 35).least);
    EXPECT_EQ(sampler.quantile(1 - 0x1p-53), offspring_range(law, 35).most);
  }
}

TEST(OffspringSampler, QuantileOfBetaInALargePopulation) {
  constexpr int size = 100'000;
  for (const double alpha : alphas) {
    const OffspringSampler sampler(BetaLaw{alpha}, size);
    for (const int u : bin_ends(size)) {
      const double middle = (beta_up_to(alpha, size, u - 1) + beta_up_to(alpha, size, u)) / 2;
      EXPECT_EQ(sampler.quantile(middle), u) << "alpha " << alpha;
    }
    EXPECT_EQ(sampler.quantile(0), 0);
    EXPECT_EQ(sampler.quantile(0x1p-53), 0);
    EXPECT_EQ(sampler.quantile(1 - 0x1p-53), size);
  }
}

}  // namespace
}  // namespace morantail::test
