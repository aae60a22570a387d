#include "tempering/tempering.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <numeric>
#include <stdexcept>

#include "families/moran/exact/exact.hpp"
#include "support/solo.hpp"

namespace morantail::test {
namespace {

struct Job {
  Kernel kernel;
  Range range;
  TemperingOptions options{};
  StopRule stop{.precision = 0.1};
  std::uint64_t seed = 1;
};

/// One invocation of the program, as it were.
struct Invocation {
  explicit Invocation(const Job& job, const Interrupt& interrupt = never_interrupt)
      : solo([&](const Team& team) { return tempering_worker(team, job.kernel, job.seed, interrupt); }),
        sampler(solo.crew, job.kernel, job.range, job.options, job.stop) {}

  Solo solo;
  Tempering sampler;
};

Findings run(const Job& job) {
  Invocation invocation(job);
  return finish(invocation.sampler);
}

Record first_state(const Job& job) {
  Invocation invocation(job);
  return saved(invocation.sampler);
}

Result converged_result(const Job& job) {
  Result result = run(job).result;
  EXPECT_EQ(result.problems, std::vector<std::string>{});
  EXPECT_TRUE(!job.stop.precision || result.precision <= *job.stop.precision);
  return result;
}

bool mentions(const std::vector<std::string>& lines, const std::string& words) {
  return std::any_of(lines.begin(), lines.end(),
                     [&](const std::string& line) { return line.find(words) != std::string::npos; });
}

TEST(Tempering, FindsTheExactLawForwardAndBackward) {
  for (const Direction direction : {Direction::forward, Direction::backward}) {
    const Moran model{50, BetaLaw{1.2}, direction};
    const Result result = converged_result({moran_kernel(model), {.depth = 30}, {}, {.precision = 0.03}});
    const ExactLaw exact = solve_exactly(model, result.bins(), 0);
    expect_agreement(result, solve(model, result.bins()), result.bins());
    expect_agreement(result.mean, exact.mean, 0.03);
    expect_agreement(result.delta, exact.delta, 5e-4);
    EXPECT_LE(exact.log10_survival.back(), -30);
    EXPECT_GT(exact.log10_survival.back(), -33);
    EXPECT_FALSE(result.scatter.empty());
  }
}

TEST(Tempering, FindsBothTailsOfTheMoranModel) {
  const Moran model{12, FixedLaw{2}};
  const Result result = converged_result({moran_kernel(model), {.depth = 10, .tails = Tails::both}});
  expect_agreement(result, solve(model, result.bins()), result.bins() / 2);
  EXPECT_EQ(result.log10_p.value[9], -infinity);
  EXPECT_LE(result.log10_p.error[10], 0.05);
}

TEST(Tempering, FindsTheEnumeratedLawWithAllVariantsAtOnce) {
  const Range range{.depth = 12, .tails = Tails::both};
  const Result result = converged_result({moran_kernel(all_variants()), range, {}, {.precision = 0.04}});
  expect_agreement(result, enumerate(all_variants(), result.bins()), result.bins() - 1);
}

// No single temperature flattens a tail that is steep at first and shallow later.
TEST(Tempering, CrossesTheValleyOfAGrowingPopulation) {
  const Moran model{.population = 3, .offspring = FixedLaw{2}, .sizes = {{60, 6}}};
  const Result result = converged_result({moran_kernel(model), {.depth = 20}, {}, {.precision = 0.05}});
  expect_agreement(result, enumerate(model, result.bins()), result.bins() * 9 / 10);
  expect_agreement(result.delta, 1 - 2.0 / 30, 5e-4);
}

// Some of these seeds raise an alarm in the first scouting. Believing it would make a run five times as dear.
TEST(Tempering, AnOrdinaryModelGetsNeitherTiltNorGuide) {
  Job job{moran_kernel({100, BetaLaw{1}}), {.t_max = 100}, {}, {.units = 1}};
  for (job.seed = 0; job.seed < 40; ++job.seed) {
    Invocation invocation(job);
    finish(invocation.sampler);
    EXPECT_TRUE(invocation.sampler.plan()->course.guidance.empty()) << "seed " << job.seed;
  }
}

TEST(Tempering, WithAGivenLadderAndSeveralOfThem) {
  const Moran model{10, BetaLaw{1}};
  const TemperingOptions options{.temperatures = {2, infinity, -4, -2.47, -2.1}, .ladders = 3};
  const Findings found = run({moran_kernel(model), {.t_max = 40}, options, {.units = 256}});
  expect_agreement(found.result, solve(model, 40), 40);
  EXPECT_EQ(found.evidence.theta, options.temperatures);
  const Part total = found.evidence.total();
  for (int rung = 0; rung < 5; ++rung) {
    const Histogram& counts = total.counts[rung];
    EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}),
              found.diagnostics.moves_per_sweep[rung] * 3 * 256);
  }
}

TEST(Tempering, WithThePublishedMove) {
  const Moran model{5, BetaLaw{1}};
  const TemperingOptions options{.replicas = 4, .moves = Moves::redraw, .start = Start::long_history};
  const Result result = converged_result({moran_kernel(model), {.t_max = 15}, options, {.precision = 0.03}});
  expect_agreement(result, solve(model, 15), 15);
}

TEST(Tempering, ErrorBarsAreAsLargeAsTheErrors) {
  const Moran model{8, BetaLaw{1}, Direction::backward};
  const ExactLaw exact = solve_exactly(model, 40, 0);
  Job job{moran_kernel(model), {.t_max = 40}, {.replicas = 3}};
  std::vector<std::vector<double>> z(3);
  for (job.seed = 0; job.seed < 200; ++job.seed) {
    const Result result = run(job).result;
    z[0].push_back((result.log10_survival.value[39] - exact.log10_survival[39]) /
                   result.log10_survival.error[39]);
    z[1].push_back((result.log10_p.value[9] - exact.log10_p[9]) / result.log10_p.error[9]);
    z[2].push_back((result.mean.value - exact.mean) / result.mean.error);
  }
  for (int i = 0; i < length(z); ++i) EXPECT_TRUE(have_unit_variance(z[i])) << "estimate " << i;
}

TEST(Tempering, TwoIndividuals) {
  const Moran model{2, BetaLaw{1}};
  const Result result = converged_result({moran_kernel(model), {.depth = 5, .tails = Tails::both}});
  expect_agreement(result, solve(model, result.bins()), result.bins());

  const Result certain = converged_result({moran_kernel({2, FixedLaw{2}}), {.depth = 20}});
  EXPECT_EQ(certain.log10_p.value, std::vector<double>{0});
  EXPECT_EQ(certain.mean.value, 1);
}

TEST(Tempering, OneTimeOrOneRung) {
  const Moran model{10, BetaLaw{1}};
  expect_agreement(converged_result({moran_kernel(model), {.t_max = 1}}), solve(model, 1), 1);
  const TemperingOptions one_rung{.temperatures = {infinity}};
  expect_agreement(converged_result({moran_kernel(model), {.t_max = 10}, one_rung}), solve(model, 10), 10);
}

TEST(Tempering, StopsWhereTheSupportEnds) {
  const Moran model{.population = 6, .offspring = FixedLaw{4}, .sizes = {{20, 4}}};
  EXPECT_EQ(converged_result({moran_kernel(model), {.depth = 50}}).bins(), 21);
  const Result result = converged_result({moran_kernel(model), {.t_max = 30}});
  expect_agreement(result, enumerate(model, 30), 30);
  EXPECT_EQ(result.log10_survival.value[21], -infinity);
}

TEST(Tempering, DoesNotCallAPoorRunConverged) {
  const Kernel kernel = moran_kernel({10, BetaLaw{1}});
  EXPECT_FALSE(run({kernel, {.depth = 20}, {}, {.units = 3}}).result.converged());
  const Result gap = run({kernel, {.t_max = 200}, {.temperatures = {infinity, -1}}}).result;
  EXPECT_TRUE(mentions(gap.problems, "can't cover the range"));
  const Result early = run({moran_kernel({30, FixedLaw{2}}), {.t_max = 20}}).result;
  EXPECT_TRUE(mentions(early.problems, "No history ended"));
}

/// A user's process that stops with probability 1/t at time t ≥ 2, so that P(T ≥ t) = 1/(t − 1).
struct PowerLaw {
  using State = int;
  [[nodiscard]] static State start() { return 0; }
  static bool step(State& t, Row& row) { return ++t > 1 && row.below(t) == 0; }
};

TEST(Tempering, FindsThePowerLawOfAUsersProcess) {
  const Kernel kernel = user_kernel(detail::simulators_of(PowerLaw{}));
  const Result result = converged_result({kernel, {.t_max = 100}, {}, {.precision = 0.01}});
  Truth truth{{0, 0}, {}};
  for (int t = 2; t <= 100; ++t) truth.p.push_back(1.0 / t / (t - 1));
  truth.p.push_back(1.0 / 100);
  expect_agreement(result, truth, 99);
  EXPECT_TRUE(result.recorded.value.empty());
}

struct Throwing {
  using State = int;
  [[nodiscard]] static State start() { return 0; }
  static bool step(State& t, Row& row) {
    if (++t == 30) throw std::domain_error("thirty");
    return row.below(2) == 0;
  }
};

TEST(Tempering, PassesOnWhatAProcessThrows) {
  EXPECT_THROW(run({user_kernel(detail::simulators_of(Throwing{})), {.depth = 20}}), std::runtime_error);
}

std::vector<Job> jobs_of_every_stage_and_move() {
  const Range both{.depth = 4, .tails = Tails::both};
  return {
      {moran_kernel({6, FixedLaw{2}}), both, {.replicas = 5, .ladders = 2}, {.units = 150}},
      {moran_kernel(all_variants()), {.depth = 3}, {.replicas = 3}},
      {moran_kernel({4, BetaLaw{1}}), {.t_max = 8}, {.replicas = 3, .moves = Moves::redraw}, {.units = 300}}};
}

TEST(Tempering, GivesTheSameBitsHoweverItIsSplitAndRestored) {
  Row random(1);
  for (const Job& job : jobs_of_every_stage_and_move()) {
    auto current = std::make_unique<Invocation>(job);
    while (!current->sampler.finished()) {
      current->sampler.advance(1 + random.below(3));
      if (!current->sampler.standing().tuning && random.below(4) > 0) continue;
      const Record state = saved(current->sampler);
      current = std::make_unique<Invocation>(job);
      restore(current->sampler, state);
    }
    EXPECT_TRUE(bits_of(current->sampler.findings()) == bits_of(run(job)));
  }
}

TEST(Tempering, AnInterruptedSegmentLeavesNoTrace) {
  for (const Job& job : jobs_of_every_stage_and_move()) {
    Record state = first_state(job);
    int interruptions = 0;
    for (int patience = 7;; patience *= 2, ++interruptions) {
      Invocation invocation(job, [polls = patience]() mutable { return --polls < 0; });
      Tempering& sampler = invocation.sampler;
      restore(sampler, state);
      while (!sampler.finished() && sampler.advance(5) > 0) state = saved(sampler);
      ASSERT_TRUE(saved(sampler) == state);
      if (!sampler.finished()) continue;
      EXPECT_TRUE(bits_of(sampler.findings()) == bits_of(run(job)));
      break;
    }
    EXPECT_GT(interruptions, 3);
  }
}

TEST(Tempering, ATighterStopExtendsARunToTheBitsItWouldHaveHad) {
  Job job{moran_kernel({8, BetaLaw{1}}), {.depth = 6}};
  job.stop = {.precision = 0.015};
  const Record expected = bits_of(run(job));
  Record state = first_state(job);
  for (const StopRule stop :
       {StopRule{.units = 2}, {.units = 51}, {.precision = 0.1}, {.precision = 0.015}}) {
    job.stop = stop;
    Invocation invocation(job);
    restore(invocation.sampler, state);
    EXPECT_EQ(bits_of(finish(invocation.sampler)) == expected, stop.precision == 0.015);
    state = saved(invocation.sampler);
  }
  ++job.seed;
  EXPECT_FALSE(bits_of(run(job)) == expected);
}

}  // namespace
}  // namespace morantail::test
