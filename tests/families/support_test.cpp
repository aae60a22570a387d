#include "families/moran/moran.hpp"

#include <gtest/gtest.h>

#include "base/numeric.hpp"
#include "morantail/process.hpp"
#include "support/truth.hpp"

namespace morantail::test {
namespace {

Moran plain_moran(int population) { return {population, FixedLaw{2}}; }

/// Any mixture of laws and variants, with up to 6 individuals.
Moran random_model(Row& random) {
  const int demes = 1 + random.below(3);
  const auto population = [&] { return std::max(2, demes * (1 + random.below(6 / demes))); };
  Moran model{.population = population()};
  const std::vector<OffspringLaw> laws{BetaLaw{1}, FixedLaw{2 + random.below(4)},
                                       FractionLaw{0.2 + 0.8 * random.uniform(), 0.5 * random.below(3)},
                                       TableLaw{{{random.below(4), 1}, {4 + random.below(3), 1}}}};
  model.offspring = laws[random.below(length(laws))];
  if (demes > 1) {
    model.demes = {demes, 0.5 * (1 + random.below(2)), random.below(2) == 0 ? Layout::ring : Layout::island};
  }
  for (int t = 1; t <= 4; ++t) {
    if (random.below(4) == 0) model.sizes.push_back({t, population()});
  }
  return model;
}

TEST(Support, NeverCallsAPossibleTimeImpossible) {
  constexpr int t_max = 14;
  Row random(1);
  int bounded = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Moran model = random_model(random);
    if (!always_fixes(model)) continue;
    const Support support = support_of(model);
    const Truth truth = enumerate(model, t_max);
    for (int t = 1; t <= t_max; ++t) {
      if (truth.p[t] == 0) continue;
      ASSERT_GE(t, support.shortest) << "model " << trial;
      ASSERT_LE(t, support.longest.value_or(t)) << "model " << trial;
    }
    ASSERT_EQ(support.endless, truth.p.back() > 0) << "model " << trial;
    ASSERT_LT(truth.p.back(), 1) << "model " << trial;
    bounded += static_cast<int>(support.longest.has_value());
  }
  EXPECT_GT(bounded, 10);
}

TEST(Support, IsTightWhereCountingSuffices) {
  EXPECT_EQ(support_of(plain_moran(20)).shortest, 19);
  EXPECT_EQ(support_of(plain_moran(1'000'000'000)).shortest, 999'999'999);
  EXPECT_EQ(support_of({.population = 20, .offspring = FixedLaw{4}, .sample = 8}).shortest, 3);
  EXPECT_EQ(support_of({100, BetaLaw{0.1}}).shortest, 1);
}

TEST(Support, KnowsTheShortestTimeWithoutRareFamilies) {
  const Support rare = support_of({28, TableLaw{{{4, 1}, {12, 1e-6}, {17, 1e-8}}}});
  EXPECT_EQ(rare.shortest, 2);
  EXPECT_EQ(rare.shortest_ordinary, 9);
  EXPECT_FALSE(support_of({28, TableLaw{{{4, 1}, {12, 1}}}}).shortest_ordinary);
  EXPECT_EQ(support_of(plain_moran(2)).longest, 1);
  const Support bottleneck =
      support_of({.population = 50, .offspring = FixedLaw{3}, .sizes = {{9, 3}, {20, 50}}});
  EXPECT_EQ(bottleneck.longest, 10);
  EXPECT_EQ(bottleneck.settled, 20);
}

TEST(Support, KnowsPopulationsThatNeverFix) {
  EXPECT_FALSE(always_fixes({10, FixedLaw{1}}));
  EXPECT_FALSE(always_fixes({10, TableLaw{{{0, 1}, {1, 1}, {5, 0}}}}));
  EXPECT_FALSE(always_fixes({.population = 10, .offspring = FractionLaw{0.3, 1}, .sizes = {{5, 4}}}));
  EXPECT_FALSE(always_fixes({.population = 4, .offspring = BetaLaw{1}, .demes = Demes{4, 1}}));
  EXPECT_TRUE(always_fixes({10, BetaLaw{0.01}}));
}

}  // namespace
}  // namespace morantail::test
