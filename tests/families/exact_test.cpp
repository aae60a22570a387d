#include "families/moran/exact/exact.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "base/numeric.hpp"
#include "families/coalescent/exact/one_deme.hpp"
#include "families/moran/moran.hpp"
#include "families/moran/offspring.hpp"
#include "morantail/error.hpp"
#include "morantail/process.hpp"
#include "support/truth.hpp"

namespace morantail::test {
namespace {

using exact::Real;

constexpr double impossible = -std::numeric_limits<double>::infinity();

Moran moran(int population) { return {population, FixedLaw{2}}; }

/// The chance that two of k lineages merge in a generation of the Moran model.
double moran_rate(int k, int population) { return k * (k - 1.0) / (population * (population - 1.0)); }

TEST(Exact, ItsLimitsFitTheTypeThatALongDoubleIs) {
  EXPECT_NEAR(std::log10(exact::tiny<double>(0.61)), -188, 1e-9);
  EXPECT_NEAR(std::log10(exact::tiny(0.5)), std::numeric_limits<Real>::min_exponent10 / 2.0, 1);
}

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
  for (const Moran& model : std::vector<Moran>{{3, BetaLaw{0.01}},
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
    const Moran model{.population = 7, .offspring = BetaLaw{0.7}, .sample = sample};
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
  for (const Moran& model : std::vector<Moran>{{50, BetaLaw{0.3}}, {500, FractionLaw{0.2, 0.1}}, moran(9)}) {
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

/// Up to 6 individuals, with any mixture of variants and with rare draws.
Moran random_variant(Row& random) {
  const auto pick = [&](const auto& choices) { return choices[random.below(length(choices))]; };
  const int demes = 1 + random.below(3);
  const auto population = [&] { return std::max(2, demes * (1 + random.below(6 / demes))); };
  Moran model{.population = population()};
  model.offspring =
      pick(std::vector<OffspringLaw>{BetaLaw{0.1 + 1.8 * random.uniform()}, FixedLaw{2}, FixedLaw{3},
                                     FractionLaw{0.9, 1e-9}, TableLaw{{{0, 1}, {3, 0.1}}}});
  model.demes = {demes, pick(std::array{1e-7, 0.3, 1.0}), pick(std::array{Layout::ring, Layout::island})};
  model.selection = {random.below(model.population + 1), pick(std::array{-0.9999999, -0.5, 0.0, 3.0, 1e8})};
  for (int t = 1; t <= 6; ++t) {
    if (random.below(4) == 0) model.sizes.push_back({t, population()});
  }
  return model;
}

TEST(Variants, AgreeWithTheEnumeration) {
  constexpr int t_max = 60;
  Row random(1);
  for (int trial = 0; trial < 80; ++trial) {
    const Moran model = random_variant(random);
    if (!always_fixes(model)) continue;
    const Truth truth = enumerate(model, t_max);
    const Truth solved = solve(model, t_max);
    for (int t = 1; t <= t_max + 1 && (truth.p[t] == 0 || truth.p[t] > 1e-250); ++t) {
      SCOPED_TRACE(testing::Message() << "model " << trial << ", t = " << t);
      ASSERT_NEAR(solved.p[t], truth.p[t], 1e-9 * truth.p[t]);
      ASSERT_EQ(std::isnan(solved.mean_offspring[t]), std::isnan(truth.mean_offspring[t]));
      ASSERT_FALSE(std::abs(solved.mean_offspring[t] - truth.mean_offspring[t]) > 1e-9);
    }
  }
}

/// One deme is the neutral model, but takes the forward solver.
Moran forward(Moran model) {
  model.demes = Demes{};
  return model;
}

TEST(Variants, AgreeWithTheBackwardChainInBothTails) {
  for (const auto& [model, t_max] :
       std::vector<std::pair<Moran, int>>{{{60, BetaLaw{0.8}}, 9000},
                                          {moran(300), 400},
                                          {{40, FractionLaw{0.9, 1e-9}}, 100},
                                          {{30, TableLaw{{{0, 1}, {2, 1e-40}}}}, 50}}) {
    const ExactLaw expected = solve_exactly(model, t_max, 0);
    const ExactLaw law = solve_exactly(forward(model), t_max, 0);
    for (int i = 0; i < t_max; ++i) {
      ASSERT_EQ(law.log10_p[i] == impossible, expected.log10_p[i] == impossible) << i;
      if (law.log10_p[i] == impossible) continue;
      ASSERT_NEAR(law.log10_p[i], expected.log10_p[i], 1e-8) << i;
      ASSERT_NEAR(law.log10_cdf[i], expected.log10_cdf[i], 1e-8) << i;
      ASSERT_NEAR(law.log10_survival[i], expected.log10_survival[i], 1e-8) << i;
      ASSERT_NEAR(law.mean_offspring[i], expected.mean_offspring[i], 1e-8) << i;
    }
    EXPECT_NEAR(law.mean / expected.mean, 1, 1e-10);
    EXPECT_NEAR(law.decay_rate / expected.decay_rate, 1, 1e-10);
  }
}

TEST(Variants, TellTooRareFromImpossible) {
  const ExactLaw law = solve_exactly(forward({30, TableLaw{{{0, 1}, {2, 1e-200}}}}), 30, 0);
  EXPECT_EQ(law.log10_p[27], impossible);
  EXPECT_TRUE(std::isnan(law.log10_p[28]));
}

TEST(Variants, MeanAndDeltaAreThoseOfTheWholeLawHoweverShortTheRange) {
  // In the first, the slowest histories are so rare that the tail has another slope for a long while.
  for (const Moran& model :
       {Moran{.population = 8, .offspring = BetaLaw{1}, .selection = Selection{1, 1e8}}, all_variants(),
        Moran{.population = 9,
        .offspring = FixedLaw{2},
        .sizes = {{50, 6}},
        .demes = Demes{3, 0.1, Layout::ring}}}) {
    const ExactLaw whole = solve_exactly(model, std::nullopt, 300);
    const ExactLaw law = solve_exactly(model, 1, 0);
    double mean = 0;
    for (const double log10_survival : whole.log10_survival) mean += std::pow(10, log10_survival);
    EXPECT_NEAR(law.mean / mean, 1, 1e-11);
    EXPECT_NEAR(std::log10(law.delta), whole.log10_p.back() - whole.log10_p.end()[-2], 1e-10);
  }
}

TEST(Variants, StopWhenThePollThrows) {
  const auto stop = [](double depth) {
    if (depth > 3) throw std::runtime_error("stop");
  };
  EXPECT_THROW(solve_exactly(all_variants(), std::nullopt, 5, stop), std::runtime_error);
}

TEST(LargePopulation, BetaAgreesWithTheSumOverEveryFamilySize) {
  constexpr int population = 30'000;
  constexpr int sample = 30;
  for (const double alpha : {0.05, 1.0, 1.7}) {
    TableLaw table;
    for (const Mass& mass : offspring_masses(BetaLaw{alpha}, population))
      table.weights[mass.value] = mass.probability;
    const ExactLaw expected =
        solve_exactly({.population = population, .offspring = table, .sample = sample}, 50, 0);
    const ExactLaw law =
        solve_exactly({.population = population, .offspring = BetaLaw{alpha}, .sample = sample}, 50, 0);
    for (int i = 0; i < 50; ++i) {
      ASSERT_NEAR(law.log10_p[i], expected.log10_p[i], 1e-10);
      ASSERT_NEAR(law.mean_offspring[i] / expected.mean_offspring[i], 1, 1e-10);
    }
  }
}

TEST(LargePopulation, UniformLawNeedsNoMatrix) {
  constexpr int lineages = 6000;
  constexpr double population = 1e9;
  const ExactLaw law =
      solve_exactly({.population = 1'000'000'000, .offspring = BetaLaw{1}, .sample = lineages}, 200, 0);
  // Each number of lineages is as likely to be in the family, and those h tell of its size.
  const auto family = [&](int k, int h) { return (h + 1) * (population + 2) / (k + 2) - 1; };
  double p = 0;
  double offspring = 0;
  for (int h = 0; h < lineages; ++h) {
    const int k = lineages - std::max(h - 1, 0);
    const double path = 1 / ((lineages + 1.0) * (k + 1));
    p += path;
    offspring += path * (family(lineages, h) + family(k, k)) / 2;
  }
  EXPECT_NEAR(law.log10_p[1], std::log10(p), 1e-12);
  EXPECT_NEAR(law.mean_offspring[1] * p / offspring, 1, 1e-12);
  double mean = 0;
  for (const double log10_survival : law.log10_survival) mean += std::pow(10, log10_survival);
  EXPECT_NEAR(law.mean, mean, 1e-11);
}

TEST(Bins, AreSumsOfGenerationsInBothTails) {
  constexpr int width = 37;
  for (const Moran& model : {moran(150), Moran{40, BetaLaw{1}}, Moran{50, BetaLaw{0.05}},
                             Moran{.population = 1000, .offspring = FractionLaw{0.5, 1e-9}, .sample = 20}}) {
    const ExactLaw fine = solve_exactly(model, 300 * width, 0);
    const ExactLaw law = solve_in_bins(model, {.t_max = 300 * width - 1, .bin = width});
    ASSERT_EQ(length(law.log10_p), 300);
    for (int i = 0; i < 300; ++i) {
      double sum = impossible;
      for (int t = i * width; t < (i + 1) * width; ++t)
        sum = log_add(sum, fine.log10_p[t] * std::numbers::ln10);
      ASSERT_EQ(law.log10_p[i] == impossible, sum == impossible) << i;
      if (sum == impossible) continue;
      ASSERT_NEAR(law.log10_p[i], sum / std::numbers::ln10, 1e-10) << i;
      ASSERT_NEAR(law.log10_survival[i], fine.log10_survival[i * width], 1e-10) << i;
      ASSERT_NEAR(law.log10_cdf[i], fine.log10_cdf[(i + 1) * width - 1], 1e-10) << i;
    }
  }
}

TimedCoalescent kingman(int sample, double size) {
  return {sample, [](int k, int h) { return h == 2 ? k * (k - 1) / 2.0 : 0; },
          [size](double from, double to) { return (to - from) / size; }};
}

TEST(Bins, MakeAHugeMoranModelKingmansCoalescent) {
  const Moran model{.population = 100'000'000, .offspring = FixedLaw{2}, .sample = 20};
  const double pairs = 1e8 * (1e8 - 1) / 2;
  const ExactRange range{.depth = 60, .bin = automatic_bin(model, {.depth = 60})};
  EXPECT_EQ(range.bin, 1e15);
  const ExactLaw law = solve_in_bins(model, range);
  const ExactLaw limit = solve_in_bins(kingman(20, pairs), range);
  ASSERT_EQ(law.log10_p.size(), limit.log10_p.size());
  for (int i = 0; i < length(law.log10_p); ++i) ASSERT_NEAR(law.log10_p[i], limit.log10_p[i], 1e-10);
  EXPECT_NEAR(law.decay_rate * pairs, 1, 1e-14);
  EXPECT_NEAR(law.mean / pairs, 1.9, 1e-14);
  EXPECT_THROW(automatic_bin(model, {.depth = 900}), InputError);
  EXPECT_THROW(solve_in_bins(model, {.depth = 900, .bin = 1e18}), InputError);
}

TEST(Bins, AutomaticWidthGives201To2000) {
  EXPECT_EQ(automatic_bin(moran(20), {.depth = 1000}), 1);
  EXPECT_EQ(automatic_bin(moran(20), {.t_max = 1'000'000}), 1);
  EXPECT_EQ(automatic_bin(moran(20), {.t_max = 2'000'000}), 1000);
  EXPECT_EQ(automatic_bin(moran(20), {.t_max = 2'000'001}), 10'000);
  EXPECT_EQ(automatic_bin(kingman(5, 1), {.t_max = 0.2}), 1e-4);
  const auto expect_bins = [](const auto& model, double depth) {
    const ExactLaw law =
        solve_in_bins(model, {.depth = depth, .bin = automatic_bin(model, {.depth = depth})});
    EXPECT_GT(length(law.log10_p), 200) << depth;
    EXPECT_LE(length(law.log10_p), 2000) << depth;
  };
  for (const double depth : {std::log10(2), 8.0, 8.5, 100.0}) {
    expect_bins(Moran{.population = 44'721, .offspring = FixedLaw{2}, .sample = 10}, depth);
    expect_bins(kingman(10, 1e-3), depth);
  }
}

/// A sum of exponential times with the rates 1 … n − 1 is the largest of n − 1 with rate 1.
TEST(Coalescent, KeepsBothTailsUnderAChangeOfTime) {
  constexpr int sample = 101;
  // The size is e^(−t) until t = 6.
  const auto clock = [](double t) { return t < 6 ? std::expm1(t) : std::exp(6) * (t - 5) - 1; };
  const auto log_cdf = [&](double t) { return (sample - 1) * std::log1p(-std::exp(-Real{clock(t)})); };
  const TimedCoalescent growing{sample,
                                [](int k, int h) { return h == 2 ? k - 1 : 0; },
                                [&](double from, double to) { return clock(to) - clock(from); },
                                {6}};
  const ExactLaw law = solve_in_bins(growing, {.t_max = 7, .bin = 0.01});
  ASSERT_EQ(length(law.log10_p), 700);
  EXPECT_LT(std::max(law.log10_p.front(), law.log10_p.back()), -199);
  double mean = 0.005;  // by the trapezoid rule, which is exact for a curve so flat at both ends
  for (int i = 0; i < 700; ++i) {
    const Real below = log_cdf(0.01 * i);
    const Real up_to = log_cdf(0.01 * (i + 1));
    ASSERT_NEAR(law.log10_p[i], up_to / std::numbers::ln10 + std::log10(-std::expm1(below - up_to)), 1e-10)
        << i;
    mean -= 0.01 * static_cast<double>(std::expm1(up_to));
  }
  EXPECT_NEAR(law.mean, mean, 1e-11);
  EXPECT_NEAR(law.decay_rate / std::exp(6), 1, 1e-13);
}

TEST(Coalescent, FollowsADemeThroughItsEpochsAndAncestors) {
  Coalescent model{.sample = {0, 2}};
  model.demography.demes = {{"old", {{forever, 300, 50, 50}, {300, 0, 100, 400, SizeFunction::linear}}},
                            {"young", {{100, 0, 10, 1000, SizeFunction::exponential}}, {{0, 1}}}};
  const ExactLaw law = solve_in_bins(in_one_deme(model).value(), {.t_max = 3000, .bin = 30});
  const double intensity = 100 * (0.1 - 0.001) / std::log(100) + std::log(3) + (2970 - 300) / 50.0;
  EXPECT_NEAR(law.log10_survival.back(), -intensity / 2 / std::numbers::ln10, 1e-12);
  EXPECT_NEAR(law.decay_rate, 0.01, 1e-16);
  model.demography.migrations = {{.source = 0, .dest = 1, .rate = 0.1, .start_time = 100}};
  EXPECT_FALSE(in_one_deme(model));
}

TEST(Coalescent, DiracIsTheLimitOfRareJackpots) {
  constexpr int population = 1'000'000'000;
  const Moran jackpots{.population = population, .offspring = FractionLaw{0.5, 8e-18}, .sample = 30};
  const Coalescent dirac{.law = DiracCoalescent{0.5, 0.5},
                         .demography = constant_demography(2.5e17),
                         .ploidy = 1,
                         .sample = {30}};
  const ExactRange range{.t_max = 2e18, .bin = 1e16};
  const ExactLaw law = solve_in_bins(jackpots, range);
  const ExactLaw limit = solve_in_bins(in_one_deme(dirac).value(), range);
  for (int i = 0; i < 200; ++i) ASSERT_NEAR(law.log10_p[i], limit.log10_p[i], 1e-6) << i;
  EXPECT_NEAR(law.mean / limit.mean, 1, 1e-8);
}

TEST(Coalescent, StarHasTheLawOfOnePair) {
  const TimedCoalescent star{50,
                             [](int k, int h) { return h == k ? 1 : 0; },
                             [](double from, double to) {
                               return to - from + 9 * (std::clamp(to, 1.0, 1.1) - std::clamp(from, 1.0, 1.1));
                             },
                             {1, 1.1}};
  const ExactLaw law = solve_in_bins(star, {.t_max = 300, .bin = 3});
  EXPECT_NEAR(law.log10_survival.back(), -297.9 / std::numbers::ln10, 1e-10);
  EXPECT_NEAR(law.mean, 1 - std::exp(-1) + (std::exp(-1) - std::exp(-2)) / 10 + std::exp(-2), 1e-13);
}

}  // namespace
}  // namespace morantail::test
