#include "analysis/analyse.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <numeric>

#include "analysis/agreement.hpp"
#include "analysis/pool.hpp"
#include "analysis/reconstruction.hpp"
#include "analysis/tail_fit.hpp"
#include "analysis/weigh.hpp"
#include "support/statistics.hpp"
#include "support/synthetic.hpp"

namespace morantail::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr int blocks = 64;
const std::vector<double> ladder{0, 0.4, 0.5, 0.6};  // for δ = 0.6

double z_of(Estimate estimate, double exact) { return (estimate.value - exact) / estimate.error; }

double z_of(const Curve& curve, int t, double exact) {
  return z_of({curve.value[t - 1], curve.error[t - 1]}, exact);
}

void expect_law(const Result& result, const std::vector<double>& log_p) {
  const LogLaw law(log_p);
  const double limit = z_limit(3 * result.bins(), blocks);
  EXPECT_THAT(result.problems, IsEmpty());
  ASSERT_EQ(result.bins(), length(log_p) - 2);
  for (int t = 2; t <= result.bins(); ++t) {
    EXPECT_LT(std::abs(z_of(result.log10_p, t, law.p[t] / std::numbers::ln10)), limit) << t;
    EXPECT_LT(std::abs(z_of(result.log10_survival, t, law.survival[t] / std::numbers::ln10)), limit) << t;
    EXPECT_LT(std::abs(z_of(result.recorded, t, 3)), limit) << t;
  }
}

TEST(Analyse, FindsTheLawItsMeanAndDelta) {
  const std::vector<double> law = geometric_law(60, 0.6);
  const Result result = analyse(evidence_of(law, ladder, blocks, 3000, 1), {});
  expect_law(result, law);
  EXPECT_LT(std::abs(z_of(result.mean, 2.5)), z_limit(1, blocks));
  EXPECT_LT(std::abs(z_of(result.delta, 0.6)), z_limit(1, blocks));
  EXPECT_LT(result.delta.error, 2e-4);
  EXPECT_EQ(result.fit_to, 60);
  EXPECT_DOUBLE_EQ(result.precision, result.log10_survival.error.back() * std::numbers::ln10);
  EXPECT_EQ(result.log10_survival.value[0], 0);
  EXPECT_EQ(result.log10_survival.error[0], 0);
}

TEST(Analyse, ATailOutsideItsProvenBoundsIsNotConverged) {
  const Evidence evidence = evidence_of(geometric_law(60, 0.6), ladder, blocks, 3000, 1);
  // The truth, moved by so much in ln P from t = 30 on.
  const auto problems = [&](double lower, double upper) {
    const auto bounds = [&](std::span<const double> values) {
      Bounds found{{}, {}, "The cause."};
      for (const double t : values) {
        found.lower.push_back(t * std::log(0.6) + (t >= 30 ? lower : 0));
        found.upper.push_back(t * std::log(0.6) + (t >= 30 ? upper : 0));
      }
      return found;
    };
    return analyse(evidence, {.bounds = bounds}).problems;
  };
  EXPECT_THAT(problems(0, 0), IsEmpty());
  EXPECT_THAT(problems(-infinity, 5), IsEmpty());
  EXPECT_THAT(problems(0.3, 5), ElementsAre(testing::ContainsRegex("at least .* The cause")));
  EXPECT_THAT(problems(-5, -0.3), ElementsAre(HasSubstr("at most")));
}

/// The z of the mean, δ, and a bin of each curve, by seed, for δ = 0.9.
std::vector<std::vector<double>> z_over_seeds(int t_max) {
  const std::vector<double> law = geometric_law(t_max, 0.9);
  std::vector<std::vector<double>> z(6);
  for (int seed = 0; seed < 400; ++seed) {
    const Result result = analyse(evidence_of(law, {0, 0.1}, blocks, 150, seed), {});
    if (std::isnan(result.delta.value)) continue;
    z[0].push_back(z_of(result.mean, 10));
    z[1].push_back(z_of(result.delta, 0.9));
    z[2].push_back(z_of(result.log10_p, 12, std::log10(0.1 * std::pow(0.9, 11))));
    z[3].push_back(z_of(result.log10_survival, 22, 21 * std::log10(0.9)));
    z[4].push_back(z_of(result.log10_cdf, 2, std::log10(0.19)));
    z[5].push_back(z_of(result.recorded, 5, 3));
  }
  EXPECT_GE(z[0].size(), 390U) << "a straight tail is refused too often";
  return z;
}

TEST(Analyse, ErrorBarsAreAsLargeAsTheErrors) {
  const std::vector<std::vector<double>> z = z_over_seeds(400);
  for (int i = 0; i < length(z); ++i) EXPECT_TRUE(have_unit_variance(z[i])) << "estimate " << i;
}

// A tenth of this law lies past t_max. So short a range can't rule out a slow transient, and the errors of δ
// and of the mean, which rests on δ, must allow for one although this law has none.
TEST(Analyse, AShortRangeErrsOnTheSafeSide) {
  const std::vector<std::vector<double>> z = z_over_seeds(22);
  for (int i = 0; i < 2; ++i) {
    const double mean_square = std::inner_product(z[i].begin(), z[i].end(), z[i].begin(), 0.0) / length(z[i]);
    EXPECT_THAT(std::sqrt(mean_square), testing::AllOf(testing::Gt(0.5), testing::Lt(1))) << "estimate " << i;
  }
  for (int i = 2; i < length(z); ++i) EXPECT_TRUE(have_unit_variance(z[i])) << "estimate " << i;
}

TEST(Analyse, TellsTheImpossibleFromTheUnseen) {
  const auto hazard = [](int t) { return t < 4 ? 0 : t < 7 ? 0.5 : 1; };
  Evidence evidence = evidence_of(law_of_hazard(10, hazard), {0}, blocks, 100, 1);
  evidence.right_end = 7;
  const Result result = analyse(evidence, {.shortest = 3, .longest = 8});
  EXPECT_THAT(result.problems, IsEmpty());
  EXPECT_EQ(result.log10_p.value[1], -infinity);
  EXPECT_EQ(result.log10_cdf.value[1], -infinity);
  EXPECT_TRUE(std::isnan(result.log10_p.value[2]));
  EXPECT_TRUE(std::isnan(result.log10_p.value[7]));
  EXPECT_TRUE(std::isnan(result.log10_survival.value[7]));
  EXPECT_EQ(result.log10_p.value[8], -infinity);
  EXPECT_EQ(result.log10_survival.value[8], -infinity);
  // Sums that are 1 are certain only where the support says so.
  EXPECT_EQ(result.log10_survival.error[2], 0);
  EXPECT_GT(result.log10_survival.error[3], 0);
  EXPECT_GT(result.log10_cdf.error[6], 0);
  EXPECT_EQ(result.log10_cdf.error[7], 0);
  EXPECT_TRUE(std::isnan(result.delta.value));
  EXPECT_LT(std::abs(z_of(result.mean, 4.875)), z_limit(1, blocks));
}

TEST(Analyse, PrecisionIsThatOfTheWorseEnd) {
  Evidence evidence =
      evidence_of(law_of_hazard(4, [](int t) { return t == 1 ? 0.01 : 0.2; }), {0}, blocks, 500, 1);
  evidence.left_end = 1;
  const Result result = analyse(evidence, {});
  EXPECT_DOUBLE_EQ(result.precision, result.log10_cdf.error[0] * std::numbers::ln10);
}

TEST(Analyse, GivesNoMeanThatDependsOnAnUnknownTail) {
  const Result result = analyse(evidence_of(geometric_law(1, 0.6), {0}, blocks, 100, 1), {});
  EXPECT_LT(std::abs(z_of(result.log10_p, 1, std::log10(0.4))), z_limit(1, blocks));
  EXPECT_TRUE(std::isnan(result.mean.value));
  EXPECT_THAT(result.notes, Contains(HasSubstr("mean is unknown")));
}

TEST(Analyse, FitsNoTailBeforeTheRulesHaveSettled) {
  const Evidence evidence = evidence_of(geometric_law(40, 0.6), ladder, blocks, 300, 1);
  EXPECT_GT(analyse(evidence, {.settled = 25}).fit_from, 25);
  const Result early = analyse(evidence, {.settled = 100});
  EXPECT_TRUE(std::isnan(early.delta.value));
  EXPECT_THAT(early.notes, Contains(HasSubstr("last resize")));
}

TEST(Analyse, NamesWhatKeepsAResultFromConverging) {
  const std::vector<double> law = geometric_law(60, 0.6);
  EXPECT_FALSE(analyse({}, {}).converged());
  EXPECT_THAT(analyse(evidence_of(law, ladder, blocks - 1, 100, 1), {}).problems,
              Contains(HasSubstr("blocks")));
  EXPECT_THAT(analyse(evidence_of(law, {0, 3}, blocks, 100, 1), {}).problems,
              Contains(HasSubstr("share no time")));
  EXPECT_THAT(analyse(evidence_of(geometric_law(5, 1), {0}, blocks, 9, 1), {}).problems,
              Contains(HasSubstr("No history ended")));
  Evidence flagged = evidence_of(law, ladder, blocks, 100, 1);
  flagged.problems = {"stuck"};
  EXPECT_EQ(analyse(flagged, {}).problems, flagged.problems);
}

TEST(Analyse, SeesThatTheHalvesOfARunDisagree) {
  Evidence evidence = evidence_of(geometric_law(60, 0.6), ladder, blocks / 2, 500, 1);
  const Evidence later = evidence_of(geometric_law(60, 0.605), ladder, blocks / 2, 500, 2);
  evidence.blocks.insert(evidence.blocks.end(), later.blocks.begin(), later.blocks.end());
  EXPECT_THAT(analyse(evidence, {}).problems,
              Contains(HasSubstr("halves of the run disagree on P(T >= 60)")));
}

TEST(Analyse, RaisesErrorsThatAreSmallByLuckAmongManyBins) {
  Evidence evidence = evidence_of(geometric_law(1000, 0.998), {0}, blocks, 100'000, 1);
  const Result raw = analyse(evidence, {});
  evidence.roots = 1e6;
  const Result raised = analyse(evidence, {});
  std::array<double, 2> least{infinity, infinity};
  double growth = 0;
  for (int t = 100; t < 1000; ++t) {
    const double poisson = 1 / std::sqrt(blocks * 1e5 * 0.002 * std::pow(0.998, t)) / std::numbers::ln10;
    least = {std::min(least[0], raw.log10_p.error[t] / poisson),
             std::min(least[1], raised.log10_p.error[t] / poisson)};
    growth += raised.log10_p.error[t] / raw.log10_p.error[t] / 900;
  }
  EXPECT_LT(least[0], 0.8);
  EXPECT_GT(least[1], 0.9);
  EXPECT_LT(growth, 1.08);
}

TEST(Evidence, TimesPastTheRangeGoToTheOverflowBin) {
  Evidence evidence;
  evidence.axis.bins = 2;
  evidence.theta = {infinity};
  evidence.blocks = {pack(Block{{{0, 1, 2, 3, 0, 4}}, {0, 5, 6, 7, 0, 8}}), pack(Block{{{0, 1}}, {0, 1}})};
  EXPECT_EQ(evidence.part(1).counts[0], (Histogram{0, 1, 0, 0}));
  EXPECT_EQ(evidence.total().counts[0], (Histogram{0, 2, 2, 7}));
  EXPECT_TRUE(evidence.total().recorded == (std::vector<double>{0, 6, 6, 15}));
}

TEST(TailFit, LeavesOutATransient) {
  const auto hazard = [](int t) { return 0.4 - 0.3 * std::exp(-t / 5.0); };
  const Result result = analyse(evidence_of(law_of_hazard(100, hazard), ladder, blocks, 5000, 1), {});
  EXPECT_LT(std::abs(z_of(result.delta, 0.6)), z_limit(1, blocks));
  EXPECT_LT(result.delta.error, 2e-4);
}

TEST(TailFit, AllowsForATransientThatLingers) {
  // A slope that overshoots, and has hardly begun to return when the range ends.
  const auto hazard = [](int t) { return 0.4 - 0.3 * std::exp(-t / 3.0) + 0.003 * std::exp(-t / 150.0); };
  const Evidence evidence = evidence_of(law_of_hazard(100, hazard), ladder, blocks, 5000, 1);
  EXPECT_GT(std::abs(z_of(analyse(evidence, {}).delta, 0.6)), 5);
  const Estimate delta = analyse(evidence, {.lingering = 1}).delta;
  EXPECT_LT(std::abs(z_of(delta, 0.6)), 2.5);
  EXPECT_LT(delta.error, 0.003);
}

TEST(TailFit, AllowsForAPowerLawFactor) {
  for (const double exponent : {-1.5, 1.0}) {
    const auto hazard = [&](int t) { return 1 - 0.6 * std::pow(1 + 1.0 / (t + 2), exponent); };
    const Evidence evidence = evidence_of(law_of_hazard(200, hazard), {0, 0.49, 0.51, 0.53}, blocks, 3000, 1);
    EXPECT_GT(std::abs(z_of(analyse(evidence, {}).delta, 0.6)), 5) << exponent;
    const Estimate delta = analyse(evidence, {.power_law_factor = true}).delta;
    EXPECT_LT(std::abs(z_of(delta, 0.6)), 3) << exponent;
    EXPECT_LT(delta.error, 0.002) << exponent;
  }
}

TEST(TailFit, APowerLawFactorThatIsNotThereCostsLittle) {
  const Evidence evidence = evidence_of(geometric_law(200, 0.6), ladder, blocks, 3000, 1);
  const Estimate delta = analyse(evidence, {.power_law_factor = true}).delta;
  EXPECT_LT(std::abs(z_of(delta, 0.6)), z_limit(1, blocks));
  EXPECT_LT(delta.error, 2 * analyse(evidence, {}).delta.error);
}

TEST(TailFit, FitsOnlyPastAKink) {
  const auto hazard = [](int t) { return t < 50 ? 0.36 : 0.4; };
  const Result result = analyse(evidence_of(law_of_hazard(100, hazard), ladder, blocks, 3000, 1), {});
  EXPECT_GE(result.fit_from, 50);
  EXPECT_LT(std::abs(z_of(result.delta, 0.6)), z_limit(1, blocks));
}

TEST(TailFit, RefusesATailThatKeepsBending) {
  const auto hazard = [](int t) { return 0.3 + 0.002 * t; };
  const Result result = analyse(evidence_of(law_of_hazard(100, hazard), ladder, blocks, 3000, 1), {});
  EXPECT_TRUE(std::isnan(result.delta.value));
  EXPECT_EQ(result.fit_to, 0);
  EXPECT_THAT(result.notes, Contains(HasSubstr("not exponential")));
}

TEST(TailFit, StepsOverTheGapsOfAPeriodicLaw) {
  const auto hazard = [](int t) { return t % 3 == 0 ? 1 - 0.6 * 0.6 * 0.6 : 0; };
  const Result result = analyse(evidence_of(law_of_hazard(61, hazard), ladder, blocks, 3000, 1), {});
  EXPECT_EQ(std::fmod(result.fit_to - result.fit_from, 3), 0);
  EXPECT_LT(std::abs(z_of(result.delta, 0.6)), z_limit(1, blocks));
}

TEST(TailFit, NodesLieInTheirRangeInOrder) {
  const std::vector<double> counts(1'000'002, 1);
  for (const int last : {8, 17, 18, 1'000'000}) {
    const std::vector<int> nodes = tail_nodes(5, last, counts);
    ASSERT_FALSE(nodes.empty());
    EXPECT_GE(nodes.front(), 5);
    EXPECT_EQ(nodes.back(), last);
    EXPECT_EQ(std::adjacent_find(nodes.begin(), nodes.end(), std::greater_equal()), nodes.end());
  }
  for (const int last : {0, 5, 6}) EXPECT_THAT(tail_nodes(5, last, counts), IsEmpty());
  EXPECT_FALSE(fit_tail({}, {}, {}));
}

TEST(Pool, KeepsEveryCountAndShrinksTheError) {
  const std::vector<double> law = geometric_law(40, 0.6);
  std::vector<Evidence> runs;
  runs.reserve(9);
  for (int seed = 0; seed < 9; ++seed) runs.push_back(evidence_of(law, ladder, blocks + 7 * seed, 200, seed));
  const Evidence all = pool(runs);
  const Part total = all.total();
  ASSERT_EQ(total.counts.size(), 9 * ladder.size());
  for (int k = 0; k < length(total.counts); ++k)
    EXPECT_EQ(total.counts[k], runs[k / 4].total().counts[k % 4]);
  const Result result = analyse(all, {});
  expect_law(result, law);
  EXPECT_LT(result.precision, analyse(runs[0], {}).precision / 1.5);
}

TEST(Pool, JoinsRunsOfDifferentRanges) {
  const Evidence shorter = evidence_of(geometric_law(5, 0.6), {0, 0.7}, 100, 5000, 1);
  const Evidence longer = evidence_of(geometric_law(40, 0.6), ladder, blocks, 1000, 2);
  const Evidence only_overflow = evidence_of(geometric_law(3, 0.6), {50}, blocks, 10, 3);
  for (const Evidence& all : {pool({shorter, longer}), pool({longer, only_overflow, shorter})}) {
    EXPECT_EQ(all.right_end, 40);
    expect_law(analyse(all, {}), geometric_law(40, 0.6));
  }
}

TEST(Agreement, IsAskedAtBothEnds) {
  // The first two hazards move mass between t = 1 and t = 2, and leave the rest as it is.
  const auto run = [](double first, double later, std::uint64_t seed) {
    const auto hazard = [=](int t) { return t == 1 ? first : t == 2 ? 1 - 0.36 / (1 - first) : later; };
    Evidence evidence = evidence_of(law_of_hazard(20, hazard), ladder, blocks, 200, seed);
    evidence.left_end = 1;
    return evidence;
  };
  const auto beside_sound = [&](const Evidence& other) {
    return disagreements({"a", "b"}, {run(0.4, 0.4, 1), other}, {});
  };
  EXPECT_THAT(beside_sound(run(0.4, 0.4, 2)), IsEmpty());
  EXPECT_THAT(beside_sound(run(0.4, 0.42, 2)), ElementsAre(HasSubstr("disagree on P(T >= 20)")));
  EXPECT_THAT(beside_sound(run(0.3, 0.4, 2)), ElementsAre(HasSubstr("disagree on P(T <= 1)")));
  EXPECT_THAT(beside_sound(run(0.4, 0.999, 2)), ElementsAre(HasSubstr("no estimate of P(T >= 20)")));
  EXPECT_THAT(beside_sound(run(0, 0.4, 2)), ElementsAre(HasSubstr("no estimate of P(T <= 1)")));
}

// The weights change twelvefold across a wide bin, so no fixed weight by bin would give these laws or errors.
TEST(Rebinned, KeepsTheSumsAndTheirErrorsAtTheEdgesThatStay) {
  const Evidence evidence = evidence_of(geometric_law(60, 0.6), ladder, blocks, 500, 1);
  const Result fine = analyse(evidence, {});
  const Result wide = analyse(rebinned(evidence, {12, Scale::steps, 5}), {});
  ASSERT_EQ(wide.bins(), 12);
  for (std::size_t i = 1; i < 12; ++i) {
    EXPECT_NEAR(wide.log10_survival.value[i], fine.log10_survival.value[5 * i], 1e-8);
    EXPECT_NEAR(wide.log10_survival.error[i] / fine.log10_survival.error[5 * i], 1, 1e-4);
    EXPECT_NEAR(wide.log10_cdf.value[i], fine.log10_cdf.value[5 * i + 4], 1e-8);
  }
  EXPECT_NEAR(wide.mean.value, fine.mean.value, 1e-6);
  EXPECT_NEAR(wide.mean.error / fine.mean.error, 1, 1e-3);
}

/// Independent samples of P(W = w) = 2^−w. Half of those with W ≤ 20 have a level that is 6 above W, and the
/// biased rung weighs them by that.
Evidence guided_evidence(std::uint64_t seed) {
  constexpr int bins = 20;
  const auto log_weight = [](int rung, const Cell& cell) { return rung * 0.6 * cell.level; };
  std::vector<Cell> cells;
  for (std::int16_t w = 1; w <= bins + 1; ++w) {
    cells.push_back({w, w, w});
    if (w <= bins) cells.push_back({w, w, static_cast<std::int16_t>(w + 6)});
  }
  std::vector<std::vector<double>> sums(2);
  for (int rung = 0; rung < 2; ++rung) {
    double sum = 0;
    for (const Cell& cell : cells) {
      const int halvings = cell.w <= bins ? cell.w + 1 : bins;
      sums[rung].push_back(sum += std::ldexp(std::exp(log_weight(rung, cell)), -halvings));
    }
  }
  Row random(Row(seed).bits());
  std::vector<Bytes> packed;
  for (int b = 0; b < blocks; ++b) {
    std::map<Cell, std::int64_t> by_cell;
    std::map<Cell, std::int64_t> by_bin;
    for (int i = 0; i < 200; ++i) {
      const std::vector<double>& sum = sums[i % 2];
      const Cell& cell = cells[std::ranges::upper_bound(sum, random.uniform() * sum.back()) - sum.begin()];
      ++by_cell[cell];
      ++by_bin[{cell.bin, i % 2}];
    }
    Block block;
    for (const auto& [cell, count] : by_cell) block.cells.push_back({cell, count});
    for (const auto& [cell, count] : by_bin) block.binned.push_back({cell, count});
    packed.push_back(pack(block));
  }
  Evidence evidence;
  evidence.axis.bins = evidence.right_end = bins;
  evidence.theta = {infinity, -1};
  weigh_cells(evidence, packed, 1, log_weight);
  return evidence;
}

// At the far end the plain half of a bin is seen a few times only, and a mean weight that was held fixed
// would hide that.
TEST(WeighCells, ErrorBarsAreAsLargeAsTheErrors) {
  std::vector<std::vector<double>> z(3);
  for (int seed = 0; seed < 200; ++seed) {
    const Result result = analyse(guided_evidence(seed), {});
    z[0].push_back(z_of(result.log10_p, 2, std::log10(0.25)));
    z[1].push_back(z_of(result.log10_survival, 14, 13 * std::log10(0.5)));
    z[2].push_back(z_of(result.mean, 2));
  }
  for (int i = 0; i < length(z); ++i) EXPECT_TRUE(have_unit_variance(z[i])) << "estimate " << i;
}

}  // namespace
}  // namespace morantail::test
