#include "analysis/wham.hpp"

#include <gtest/gtest.h>

#include "analysis/jackknife.hpp"
#include "analysis/mixing.hpp"
#include "analysis/reconstruction.hpp"
#include "support/saved.hpp"
#include "support/statistics.hpp"
#include "support/synthetic.hpp"

namespace morantail::test {
namespace {

using Table = std::vector<std::vector<double>>;

Block one_count(int w) {
  Block block{.counts = {Histogram(w + 1)}, .recorded = std::vector<Wide>(w + 1)};
  block.counts[0][w] = 1;
  block.recorded[w] = 3;
  return block;
}

TEST(BlockSeries, KeepsEveryUnitInItsPlace) {
  BlockSeries series;
  for (int unit = 0; unit < 1001; ++unit) series.add(one_count(unit), 1);
  const std::vector<Bytes> packed = series.packed();
  ASSERT_EQ(series.block_length(), 8);
  ASSERT_EQ(packed.size(), 126U);
  for (int b = 0; b < length(packed); ++b) {
    Block expected;
    for (int unit = 8 * b; unit < std::min(8 * b + 8, 1001); ++unit) expected += one_count(unit);
    EXPECT_EQ(packed[b], pack(expected)) << b;
  }
}

TEST(BlockSeries, DependsOnlyOnTheLengthOfTheRun) {
  BlockSeries singly;
  BlockSeries in_pieces;
  Row random(1);
  while (singly.units() < 5000) {
    const int units = 1 + random.below(static_cast<int>(in_pieces.room()));
    Block piece;
    for (int i = 0; i < units; ++i) {
      const Block unit = one_count(random.below(10));
      singly.add(unit, 1);
      piece += unit;
    }
    in_pieces.add(piece, units);
    const Record record = saved(in_pieces);
    restore(in_pieces = {}, record);
    ASSERT_TRUE(saved(in_pieces) == saved(singly));
    ASSERT_EQ(in_pieces.packed(), singly.packed());
  }
}

TEST(BlockSeries, StaysBoundedAndChecksAtGrowingIntervals) {
  BlockSeries series;
  std::int64_t last_check = 0;
  while (series.units() < std::int64_t{1} << 50) {
    series.add(one_count(1), series.room());
    if (!series.at_check()) continue;
    ASSERT_GE(length(series.packed()), BlockSeries::fewest);
    ASSERT_LE(length(series.packed()), 2 * BlockSeries::fewest);
    ASSERT_TRUE(last_check == 0 || 2 * series.units() <= 3 * last_check);
    last_check = series.units();
  }
  EXPECT_EQ(last_check, series.units());
}

/// The histograms of endless runs.
std::vector<Histogram> ideal_counts(const std::vector<double>& log_p, const Table& log_weight) {
  std::vector<Histogram> counts;
  for (const std::vector<double>& weights : log_weight) {
    const double samples = 1e15 / static_cast<double>(1 + counts.size() % 3);
    Histogram& rung = counts.emplace_back();
    for (const double p : weighted_law(log_p, weights)) rung.push_back(std::llround(samples * p));
  }
  return counts;
}

void expect_recovery(const std::vector<double>& log_p, const Table& log_weight, double tolerance) {
  const Wham wham(ideal_counts(log_p, log_weight), log_weight);
  EXPECT_TRUE(wham.solved());
  EXPECT_TRUE(wham.connected());
  for (int w = 1; w < length(log_p); ++w) ASSERT_NEAR(wham.log_p()[w], log_p[w], tolerance) << "W = " << w;
}

TEST(Wham, OneUnbiasedRungIsItsHistogram) {
  const Wham wham({{0, 6, 0, 2}}, {tilt(2, 0)});
  EXPECT_TRUE(wham.solved());
  EXPECT_NEAR(wham.log_p()[1], std::log(0.75), 1e-14);
  EXPECT_EQ(wham.log_p()[2], -infinity);
  EXPECT_NEAR(wham.log_p()[3], std::log(0.25), 1e-14);
}

TEST(Wham, RecoversALawDownToDepthOneThousand) {
  constexpr int t_max = 5700;
  Table log_weight{tilt(t_max, 0)};
  for (const double offset : {-300, -30, -2, 0, 6}) {
    log_weight.push_back(tilt(t_max, std::log(1.5) + offset / t_max));
  }
  expect_recovery(geometric_law(t_max, 2.0 / 3), log_weight, 1e-8);
}

TEST(Wham, RecoversALawThroughALongChainOfNarrowRungs) {
  constexpr int t_max = 300;
  std::vector<double> log_p{-infinity};
  for (int w = 1; w <= t_max + 1; ++w) log_p.push_back(-0.02 * w * w);
  const double log_total = log_sum(log_p);
  for (double& value : log_p) value -= log_total;
  Table log_weight;
  for (int k = 0; k <= 40; ++k) log_weight.push_back(tilt(t_max, 0.3 * k));
  expect_recovery(log_p, log_weight, 1e-8);
}

TEST(Wham, IgnoresAConstantFactorInTheWeights) {
  Table log_weight{tilt(30, 0), tilt(30, 0.4), tilt(30, -1)};
  for (double& value : log_weight[1]) value += 5000;
  for (double& value : log_weight[2]) value -= 5000;
  expect_recovery(geometric_law(30, 2.0 / 3), log_weight, 1e-9);
}

TEST(Wham, TakesWeightsOfZero) {
  Table log_weight{tilt(30, 0), tilt(30, 0.4), tilt(30, 0.5)};
  std::fill(log_weight[0].begin() + 10, log_weight[0].end(), -infinity);
  std::fill(log_weight[1].begin() + 20, log_weight[1].end(), -infinity);
  expect_recovery(geometric_law(30, 2.0 / 3), log_weight, 1e-9);
}

// Ideal histograms are solved by the first guess. These are noisy, and sampled with other weights than told.
TEST(Wham, SolvesItsEquationsForCountsThatDisagree) {
  const std::vector<Histogram> counts =
      evidence_of(geometric_law(40, 0.6), {0, 0.3, 0.5, 0.7, -1}, 1, 2000, 1).total().counts;
  const Table log_weight{tilt(40, 0), tilt(40, 2), tilt(40, 0.1), tilt(40, 3), tilt(40, -4)};
  const Wham wham(counts, log_weight);
  ASSERT_TRUE(wham.solved());
  std::vector<double> predicted;
  for (const std::vector<double>& weights : log_weight)
    add_to(predicted, weighted_law(wham.log_p(), weights));
  for (int w = 1; w <= 41; ++w) EXPECT_NEAR(2000 * predicted[w], wham.counts()[w], 1e-6) << "W = " << w;
}

TEST(Wham, LeavesOutRungsThatShareNoBin) {
  const Wham wham({{0, 0, 0, 5, 5}, {0, 3, 1, 0, 0}, {0, 0, 0, 0, 9}}, {tilt(3, 5), tilt(3, 0), tilt(3, 9)});
  EXPECT_FALSE(wham.connected());
  EXPECT_NEAR(wham.log_p()[1], std::log(0.75), 1e-14);
  EXPECT_EQ(wham.log_p()[3], -infinity);
  EXPECT_EQ(wham.log_p()[4], -infinity);
}

TEST(Wham, AnEmptyRungIsNoGap) {
  const Wham wham({{0, 0, 0}, {0, 1, 3}}, {tilt(1, 0), tilt(1, std::log(3))});
  EXPECT_TRUE(wham.connected());
  EXPECT_NEAR(wham.log_p()[1], std::log(0.5), 1e-14);
}

TEST(LogLaw, KeepsTheDigitsOfBothTails) {
  const LogLaw law({-infinity, -2000, -50, 0, -infinity, -60, -3000});
  EXPECT_EQ(law.cdf[1], -2000);
  EXPECT_EQ(law.survival[1], 0);
  EXPECT_DOUBLE_EQ(law.survival[3], -std::exp(-50));
  EXPECT_DOUBLE_EQ(law.cdf[4], -std::exp(-60));
  EXPECT_EQ(law.survival[4], -60);
  EXPECT_EQ(law.survival[6], -3000);
}

LogLaw law_without_block(Evidence evidence, int b) {
  evidence.blocks.erase(evidence.blocks.begin() + b);
  return LogLaw(Wham(evidence.total().counts, evidence.log_weight).log_p());
}

double mean_w(const LogLaw& law) {
  double mean = 0;
  for (int w = 1; w < length(law.p); ++w) mean += w * std::exp(law.p[w]);
  return mean;
}

// Leaving out one of B blocks changes an estimate by the block's shift times B / (B − 1).
TEST(Jackknife, FirstOrderMatchesSolvingAgainWithoutEachBlock) {
  constexpr int parts = 64;
  Evidence evidence = evidence_of(geometric_law(24, 0.6), {-0.5, 0, 0.4, 0.6}, parts, 3000, 2);
  evidence.left_end = 2;
  const Part total = evidence.total();
  const Wham wham(total.counts, evidence.log_weight);
  const LogLaw law(wham.log_p());
  const LawErrors errors = jackknife(evidence, total, wham, law, {7, 25});
  std::vector<LogLaw> without;
  without.reserve(parts);
  for (int b = 0; b < parts; ++b) without.push_back(law_without_block(evidence, b));
  const auto by_brute_force = [&](const auto& estimator) {
    Jackknifed estimate{estimator(law)};
    for (const LogLaw& other : without) {
      estimate.shifts.push_back((estimate.value - estimator(other)) * (parts - 1) / parts);
    }
    return estimate;
  };
  const auto expect_same_shifts = [&](const Jackknifed& found, const Jackknifed& expected) {
    EXPECT_NEAR(found.value, expected.value, 1e-12);
    for (int b = 0; b < parts; ++b) EXPECT_NEAR(found.shifts[b], expected.shifts[b], 1e-3 * found.error());
  };
  expect_same_shifts(errors.mean_w, by_brute_force(mean_w));
  expect_same_shifts(errors.log_cdf_at_left_end, by_brute_force([](const LogLaw& l) { return l.cdf[2]; }));
  for (const int t : {7, 25}) {
    expect_same_shifts(errors.log_survival_at.at(t),
                       by_brute_force([t](const LogLaw& l) { return l.survival[t]; }));
  }
  for (int t = 2; t <= 24; ++t) {
    const auto brute_error = [&](std::vector<double> LogLaw::*curve) {
      return by_brute_force([&](const LogLaw& l) { return (l.*curve)[t]; }).error();
    };
    EXPECT_NEAR(errors.log_p[t].error() / brute_error(&LogLaw::p), 1, 0.01) << t;
    EXPECT_NEAR(errors.log_survival[t].error() / brute_error(&LogLaw::survival), 1, 0.01) << t;
    EXPECT_NEAR(errors.log_cdf[t].error() / brute_error(&LogLaw::cdf), 1, 0.01) << t;
  }
}

TEST(Jackknife, AllowsForCorrelatedNeighbours) {
  EXPECT_DOUBLE_EQ((Jackknifed{0, {1, -1, 1, -1}}.error()), std::sqrt(4.0 * 4 / 3));
  EXPECT_DOUBLE_EQ((Jackknifed{0, {1, 1, -1, -1}}.error()), std::sqrt(6.0 * 4 / 3));
  EXPECT_TRUE(std::isnan(Jackknifed{0, {0}}.error()));
}

TEST(Jackknife, WhatTwoEstimatesShareCancelsInTheirDifference) {
  const Jackknifed a{5, {1, -1, 2, -2}};
  const Jackknifed b{1, {0.5, -0.5, 1, -1}};
  EXPECT_EQ((a - 2 * b).value, 3);
  EXPECT_EQ((a - 2 * b).error(), 0);
  EXPECT_DOUBLE_EQ((a + b).error(), 1.5 * a.error());
  EXPECT_DOUBLE_EQ(a.mapped(25, -10).error(), 10 * a.error());
}

TEST(Jackknife, DriftIsNotHiddenByTheScatterThatItCauses) {
  Jackknifed steady;
  Jackknifed stepping;
  for (int b = 0; b < 64; ++b) {
    steady.shifts.push_back(b % 2 == 0 ? 1 : -1);
    stepping.shifts.push_back(steady.shifts.back() + (b < 32 ? 10 : -10));
  }
  EXPECT_EQ(steady.drift(), 0);
  EXPECT_NEAR(stepping.drift(), 640 / steady.error(), 1e-6);
}

TEST(Mixing, RepeatingEverySampleMultipliesTheAutocorrelationTime) {
  Evidence evidence = evidence_of(geometric_law(10, 0.7), {0, 0}, 5000, 20, 3);
  for (int b = 0; b < length(evidence.blocks); ++b) {
    auto block = unpack<Block>(evidence.blocks[b]);
    for (std::int64_t& count : block.counts[1]) count *= 7;
    evidence.blocks[b] = pack(block);
  }
  const std::vector<double> times = autocorrelation_times(evidence);
  const double tolerance = z_limit(2) * std::sqrt(6.0 / 5000);  // of a variance and twice a covariance
  EXPECT_NEAR(times[0] / 0.5, 1, tolerance);
  EXPECT_NEAR(times[1] / 3.5, 1, tolerance);
}

}  // namespace
}  // namespace morantail::test
