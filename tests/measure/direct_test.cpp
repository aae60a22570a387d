#include "measure/direct.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <numeric>

#include "families/moran/exact/exact.hpp"
#include "support/solo.hpp"

namespace morantail::test {
namespace {

const Moran neutral{20, BetaLaw{1}};

struct Job {
  Moran model;
  Range range;
  StopRule stop;
  std::uint64_t seed = 1;
};

/// One invocation of the program, as it were.
struct Invocation {
  explicit Invocation(const Job& job, const Interrupt& interrupt = never_interrupt)
      : kernel(moran_kernel(job.model)),
        solo([&](const Team& /*team*/) { return direct_worker(kernel, job.range, job.seed, interrupt); }),
        sampler(solo.crew, kernel, job.range, job.stop) {}

  Kernel kernel;
  Solo solo;
  Direct sampler;
};

Findings run(const Job& job) {
  Invocation invocation(job);
  return finish(invocation.sampler);
}

TEST(Direct, FindsTheExactLawUpToTheLongestTimeSeen) {
  const Findings found = run({neutral, {}, {.units = 500'001}});
  const Truth truth = solve(neutral, found.result.bins());
  const Histogram counts = found.evidence.total().counts.at(0);
  EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}), 500'001);
  EXPECT_GT(counts[truth.t_max()], 0);
  EXPECT_EQ(counts.back(), 0);
  EXPECT_TRUE(follows(counts, truth.p));
  EXPECT_TRUE(found.result.converged());
  expect_agreement(found.result, truth, 20);
  expect_agreement(found.result.mean, solve_exactly(neutral, 1, 0).mean, 0.01);
  expect_agreement(found.result.delta, 2.0 / 3, 0.03);
}

TEST(Direct, FindsTheEnumeratedLawWithAllVariantsAtOnce) {
  const Findings found = run({all_variants(), {.t_max = 20}, {.units = 200'000}});
  const Truth truth = enumerate(all_variants(), 20);
  EXPECT_TRUE(follows(found.evidence.total().counts.at(0), truth.p));
  expect_agreement(found.result, truth, 19);
  EXPECT_EQ(found.result.log10_p.value[0], -infinity);
}

TEST(Direct, KeepsABoundedScatterOfHistories) {
  const Result result = run({{5, FixedLaw{3}}, {.t_max = 6}, {.units = 300'000}}).result;
  EXPECT_GT(result.scatter.size(), 500U);
  EXPECT_LT(result.scatter.size(), 20'000U);
  for (const auto& [t, mean_offspring] : result.scatter) {
    ASSERT_TRUE(t >= 2 && t <= 6 && mean_offspring == 3) << t << ", " << mean_offspring;
  }
}

TEST(Direct, StopsSoonAfterItHasThePrecisionAtTheDepth) {
  const Result result = run({neutral, {.depth = 2}, {.precision = 0.05}}).result;
  EXPECT_TRUE(result.converged());
  EXPECT_LE(result.precision, 0.05);
  EXPECT_GT(result.precision, 0.02);
  EXPECT_LE(result.log10_survival.value.back(), -2);
  EXPECT_GT(result.log10_survival.value[result.bins() - 2], -2);
}

TEST(Direct, SaysWhenTheRangeIsOutOfReach) {
  for (const Range& range : {Range{.depth = 20}, Range{.t_max = 200}}) {
    const Result result = run({neutral, range, {.precision = 0.1, .units = 10'000}}).result;
    EXPECT_FALSE(result.precision <= 0.1);
    ASSERT_FALSE(result.notes.empty());
    EXPECT_NE(result.notes.front().find("short of the range"), std::string::npos);
  }
}

TEST(Direct, GivesUpOnAPrecisionThatIsOutOfReach) {
  const Result result = run({{2, BetaLaw{1.9}}, {.t_max = 200}, {.precision = 0.1}}).result;
  EXPECT_TRUE(std::isnan(result.precision));
  ASSERT_FALSE(result.notes.empty());
  EXPECT_NE(result.notes.front().find("short of the range"), std::string::npos);
}

TEST(Direct, ACertainTimeNeedsFewSamples) {
  for (const Range& range : {Range{.depth = 20}, Range{.t_max = 1}, Range{.t_max = 5}}) {
    const Result result = run({{2, FixedLaw{2}}, range, {.precision = 0.1}}).result;
    EXPECT_TRUE(result.converged());
    EXPECT_EQ(result.bins(), range.t_max.value_or(1));
    EXPECT_EQ(result.log10_p.value[0], 0);
    EXPECT_EQ(result.mean.value, 1);
  }
}

TEST(Direct, TooFewSamplesOrNoEndedHistoryAreNotConverged) {
  EXPECT_FALSE(run({neutral, {}, {.units = 1}}).result.converged());
  EXPECT_FALSE(run({{20, FixedLaw{2}}, {.t_max = 5}, {.units = 1000}}).result.converged());
}

TEST(Direct, GivesTheSameBitsHoweverItIsSplitAndRestored) {
  Row random(1);
  for (const Job& job : {Job{all_variants(), {.t_max = 30}, {.units = 20'011}},
                         Job{neutral, {.t_max = 15}, {.precision = 0.05}}}) {
    auto current = std::make_unique<Invocation>(job);
    while (!current->sampler.finished()) {
      current->sampler.advance(1 + random.below(100));
      if (random.below(4) > 0) continue;
      const Record state = saved(current->sampler);
      current = std::make_unique<Invocation>(job);
      restore(current->sampler, state);
    }
    Invocation whole(job);
    EXPECT_TRUE(bits_of(current->sampler.findings()) == bits_of(finish(whole.sampler)));
    EXPECT_EQ(current->sampler.generations(), whole.sampler.generations());
  }
}

TEST(Direct, ResumesAfterAnInterruptionAndExtendsToTheSameBits) {
  Job job{neutral, {}, {.units = 30'000}};
  Invocation interrupted(job, [polls = 3]() mutable { return --polls < 0; });
  while (interrupted.sampler.advance(long_segment) > 0) ASSERT_FALSE(interrupted.sampler.finished());
  Invocation resumed(job);
  restore(resumed.sampler, saved(interrupted.sampler));
  finish(resumed.sampler);

  job.stop.units = 50'000;
  Invocation extended(job);
  restore(extended.sampler, saved(resumed.sampler));
  const Record expected = bits_of(run(job));
  EXPECT_TRUE(bits_of(finish(extended.sampler)) == expected);
  ++job.seed;
  EXPECT_FALSE(bits_of(run(job)) == expected);
}

}  // namespace
}  // namespace morantail::test
