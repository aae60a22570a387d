#include "families/coalescent/exact/several_demes.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "base/numeric.hpp"
#include "families/coalescent/exact/one_deme.hpp"
#include "families/coalescent/model.hpp"
#include "families/old_kernels/old_kernels.hpp"

namespace morantail {
namespace {

constexpr double ln10 = std::numbers::ln10;

Demography::Deme branch(const char* name, double since, double size = 1e4) {
  return {name,
          {{since, 0, size, size}},
          since < forever ? std::vector<Ancestry>{{0, 1}} : std::vector<Ancestry>{}};
}

Coalescent islands(int count, double size, double rate, std::vector<int> sample) {
  Coalescent model{.sample = std::move(sample)};
  model.sample.resize(count);
  for (int deme = 0; deme < count; ++deme) {
    model.demography.demes.push_back(branch("island", forever, size));
    for (int other = 0; other < count; ++other) {
      if (other != deme) model.demography.migrations.push_back({other, deme, rate});
    }
  }
  return model;
}

Coalescent brief_migration(int genomes) {
  return {.demography = {{branch("A", forever), branch("G", 6e5)}, {{1, 0, 1e-8, 2100, 2000}}},
          .sample = {genomes, 0}};
}

/// In log10, as the manual promises where sizes change.
double tolerance(double log10_p) { return 1e-5 * std::max(1 / ln10, -log10_p); }

TEST(SeveralDemes, AgreeWithTheChangeOfTimeInOneDeme) {
  const Demography history{{{"a",
                             {{forever, 140, 3, 3},
                              {140, 110, 9, 0.1, SizeFunction::linear},
                              {110, 80, 2000, 20, SizeFunction::exponential},
                              {80, 40, 2, 3000, SizeFunction::linear},
                              {40, 0, 30, 1e6, SizeFunction::exponential}}}}};
  for (const CoalescentLaw& law :
       {CoalescentLaw{}, CoalescentLaw(BetaCoalescent{1.5}), CoalescentLaw(DiracCoalescent{0.3, 0.9})}) {
    const Coalescent model{.law = law, .demography = history, .ploidy = 3, .sample = {20}};
    const ExactRange range{.depth = 400, .bin = 7};
    const ExactLaw expected = solve_in_bins(in_one_deme(model).value(), range);
    const ExactLaw found = solve_in_bins(model, range);
    ASSERT_EQ(found.log10_p.size(), expected.log10_p.size());
    for (const auto curve : {&ExactLaw::log10_p, &ExactLaw::log10_survival, &ExactLaw::log10_cdf}) {
      for (int i = 0; i < length(found.log10_p); ++i)
        ASSERT_NEAR((found.*curve)[i], (expected.*curve)[i], tolerance((expected.*curve)[i])) << i;
    }
    EXPECT_NEAR(found.mean / expected.mean, 1, 1e-6);
    EXPECT_NEAR(found.decay_rate / expected.decay_rate, 1, 1e-10);
  }
}

/// A pair in two islands is a chain of two states, whose slow rate is the small root of a quadratic.
TEST(SeveralDemes, KeepTheirDigitsWhateverTheRates) {
  for (const auto& [size, rate] :
       {std::pair{1e4, 1e-4}, {1e4, 1e-9}, {1e-50, 1e-50}, {1.0, 1e-15}, {1e15, 0.5}, {1e50, 1.0}}) {
    SCOPED_TRACE(fmt::format("N = {}, m = {}", size, rate));
    const double c = 1 / (2 * size);
    const double fast = (c + 4 * rate + std::hypot(c, 4 * rate)) / 2;
    const double slow = 2 * rate * c / fast;
    const Coalescent model = islands(2, size, rate, {1, 1});
    const ExactLaw law = solve_in_bins(model, {.depth = 500, .bin = automatic_bin(model, {.depth = 500})});
    EXPECT_TRUE(length(law.log10_p) > 200 && length(law.log10_p) <= 2000);
    for (int i = 0; i < length(law.log10_p); ++i) {
      const double t = i * law.bin;
      const double expected = -slow * t + std::log1p(-slow / (fast - slow) * std::expm1((slow - fast) * t));
      ASSERT_NEAR(law.log10_survival[i], expected / ln10, 1e-8) << i;
    }
    EXPECT_NEAR(law.decay_rate / slow, 1, 1e-9);
    EXPECT_NEAR(law.mean / (4 * size + 1 / (2 * rate)), 1, 1e-9);
  }
}

TEST(SeveralDemes, WithFastMigrationAreOneLargeDeme) {
  const ExactRange range{.depth = 30, .bin = 1e11};
  const ExactLaw law = solve_in_bins(islands(3, 1e12, 0.1, {8}), range);
  const ExactLaw expected = solve_in_bins(in_one_deme(islands(1, 3e12, 0, {8})).value(), range);
  ASSERT_EQ(law.log10_p.size(), expected.log10_p.size());
  for (int i = 0; i < length(law.log10_p); ++i) ASSERT_NEAR(law.log10_p[i], expected.log10_p[i], 1e-7) << i;
}

/// A pair in a tiny deme that shrinks races between merging and escaping, all within the first step.
TEST(SeveralDemes, FollowARaceWhileASizeChanges) {
  Coalescent model{.demography = {{branch("A", forever), branch("G", 1e6, 1e30)}, {{1, 0, 1e-9, 1000, 0}}},
                   .sample = {2, 0}};
  for (const double recent : {0.01, 10.0, 1000.0}) {
    const Epoch epoch{1000, 0, recent / 1000, recent, SizeFunction::exponential};
    model.demography.demes[0].epochs = {{forever, 1000, 1, 1}, epoch};
    double escape = 0;
    const double step = std::min(recent / 1000, 0.01);
    for (double t = step / 2; t < std::min(1000.0, 100 * recent); t += step)
      escape += 2e-9 * step * std::exp(-intensity(epoch, 0, t) / 2);
    EXPECT_NEAR(solve_in_bins(model, {.t_max = 1e4, .bin = 5000}).log10_survival[1], std::log10(escape),
                1e-5 / ln10)
        << recent;
  }
}

TEST(SeveralDemes, FindWhatOnlyRareHistoriesMake) {
  const auto beyond = [](const Coalescent& model, double t) {
    return solve_in_bins(model, {.t_max = 2 * t, .bin = t}).log10_survival[1];
  };
  EXPECT_NEAR(beyond(brief_migration(2), 489'000), -5.743, 1e-3);
  EXPECT_NEAR(beyond(brief_migration(10), 489'000), -5.164, 1e-3);
  Coalescent pulses{.demography = {.demes = {branch("A", forever), branch("G", 1.5e6), branch("H", 2e4)},
                                   .pulses = {{{{1, 1e-4}}, 2, 1e4}, {{{2, 1e-4}}, 0, 2000}}},
                    .sample = {2, 0, 0}};
  EXPECT_NEAR(beyond(pulses, 1.2e6), -7.742, 1e-3);
  pulses.sample[0] = 10;
  EXPECT_NEAR(beyond(pulses, 1.2e6), -7.161, 1e-3);
  const Coalescent shortcut{.demography = {.demes = {branch("A", forever, 1e9), branch("B", 500, 0.1)},
                                           .pulses = {{{{1, 1e-4}}, 0, 50}}},
                            .sample = {4, 0}};
  const ExactLaw left = solve_in_bins(shortcut, {.t_max = 200, .bin = 50});
  EXPECT_NEAR(left.log10_cdf[0], std::log10(18 * std::pow(50 / 2e9, 3) / 6), 1e-6);
  EXPECT_NEAR(left.log10_cdf[3], -16, 1e-3);
}

TEST(SeveralDemes, TellImpossibleFromTooRare) {
  Coalescent model{.demography = {{branch("A", forever, 1e20), branch("B", 100)}}, .sample = {19, 1}};
  const ExactLaw law = solve_in_bins(model, {.t_max = 200, .bin = 100});
  EXPECT_EQ(law.log10_p[0], -infinity);
  EXPECT_TRUE(std::isnan(law.log10_p[1]));
}

TEST(Bounds, HoldTheLawAndAreTheLawOfAPair) {
  for (Coalescent model : {brief_migration(2), brief_migration(10), islands(3, 100, 1e-5, {2, 1, 3})}) {
    model.law = BetaCoalescent{1.3};
    const ExactLaw law = solve_in_bins(model, {.t_max = 1e6, .bin = 2e4});
    std::vector<double> times;
    while (times.size() < law.log10_p.size()) times.push_back(length(times) * law.bin);
    const Bounds bounds = bounds_from_pairs(model, times);
    for (int i = 0; i < length(times); ++i) {
      EXPECT_LE(bounds.lower[i], law.log10_survival[i] * ln10 + 1e-9);
      EXPECT_GE(bounds.upper[i], law.log10_survival[i] * ln10 - 1e-9);
      EXPECT_LE(bounds.upper[i] - bounds.lower[i], std::log(lineage_count(model) - 1) + 1e-9);
    }
  }
}

/// For a pair, the branch length is exponential and the sites are geometric.
TEST(Bounds, AreCloseBelowTheBranchLengthAndTheSites) {
  Coalescent model = islands(1, 100, 0, {2});
  const std::vector<double> values{-1, 0, 3, 40, 500};
  model.observable = Observable::branch_length;
  EXPECT_NEAR(bounds_from_pairs(model, values).lower.back(), -500 / 400.0, 1e-12);
  model.observable = Observable::segregating_sites;
  for (const double theta : {0.5, 10.0, 1e3}) {
    model.mutation = theta / 400;
    const Bounds bounds = bounds_from_pairs(model, values);
    for (int i = 0; i < length(values); ++i) {
      const double truth = (values[i] + 1) * std::log(theta / (1 + theta));
      EXPECT_LE(bounds.lower[i], truth);
      EXPECT_GT(bounds.lower[i], truth - 8) << theta;
      EXPECT_EQ(bounds.upper[i], 0);
    }
  }
}

TEST(Bounds, ComeWithEveryKernelOfACoalescent) {
  for (const std::string name : {"", "coalescent-1/splitmix64"}) {
    const Kernel kernel =
        as_drawn_by(name, CoalescentModel(brief_migration(10)))->kernel({Method::tempering, {}, {}}, {name});
    for (const auto& [t, log10_p] : {std::pair{489'000.0, -5.743}, {0.0, 0.0}})
      EXPECT_NEAR(kernel.support.bounds(std::vector{t}).lower.at(0) / ln10, log10_p, 1e-3);
  }
}

TEST(Bounds, SayNothingWhereTheyWouldCostTooMuch) {
  const Bounds bounds = bounds_from_pairs(islands(100, 1e4, 1e-3, {2, 2}), std::vector{1e9});
  EXPECT_EQ(bounds.lower[0], -infinity);
  EXPECT_EQ(bounds.upper[0], 0);
}

}  // namespace
}  // namespace morantail
