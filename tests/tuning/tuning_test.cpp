#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "morantail/error.hpp"
#include "support/synthetic.hpp"
#include "tuning/forecast.hpp"
#include "tuning/hazard_estimate.hpp"
#include "tuning/pace.hpp"
#include "tuning/placement.hpp"
#include "tuning/plan.hpp"
#include "tuning/redraw_tuning.hpp"
#include "tuning/tail_estimate.hpp"

namespace morantail::test {
namespace {

using Values = std::vector<double>;

TEST(Ladder, WithoutAClockHasThePapersWeights) {
  const Ladder ladder{{4, infinity, -2}, {}};
  EXPECT_EQ(ladder.log_weights(0, 2), (Values{0, -0.25, -0.5, -0.75}));
  EXPECT_EQ(ladder.log_weights(1, 2), (Values{0, 0, 0, 0}));
  EXPECT_EQ(ladder.log_weights(2, 2), (Values{0, 0.5, 1, 1.5}));
  EXPECT_EQ(ladder.rungs_toward(true), 2);
  EXPECT_EQ(ladder.rungs_toward(false), 2);
}

TEST(Ladder, AClockIsLinearBetweenItsKnotsAndLevelOutside) {
  const Ladder ladder{{1, -1}, {{2, -2}, {4, 2}, {6, 3}}};
  EXPECT_EQ(ladder.log_weights(0, 6), (Values{2, 2, 2, 0, -2, -2.5, -3, -3}));
  EXPECT_EQ(ladder.log_weights(1, 6), (Values{0, 0, 0, 0, 2, 2.5, 3, 3}));
}

TEST(Plan, RanksShareTheSlotsEvenlyAndInOrder) {
  Plan plan;
  plan.ladder.temperatures.assign(7, -1);
  plan.ladders = 3;
  for (int ranks = 1; ranks <= 30; ++ranks) {
    EXPECT_EQ(plan.first_slot(0, ranks), 0);
    EXPECT_EQ(plan.first_slot(ranks, ranks), 21);
    for (int rank = 0; rank < ranks; ++rank) {
      const int held = plan.first_slot(rank + 1, ranks) - plan.first_slot(rank, ranks);
      EXPECT_GE(held, rank < 21 ? std::max(21 / ranks, 1) : 0);
      EXPECT_LE(held, (21 + ranks - 1) / ranks);
    }
  }
}

Values profile_of(int t_max, const std::function<double(int)>& height) {
  Values profile(t_max + 1);
  for (int t = 1; t <= t_max; ++t) profile[t] = height(t);
  return profile;
}

/// Straight, kinked, with a left tail, level, and of one time only.
std::vector<Values> example_profiles() {
  return {profile_of(400, [](int t) { return 0.4 * (t - 1); }),
          profile_of(600, [](int t) { return t < 200 ? 0.2 * (t - 1) : 39.8 + 0.03 * (t - 200); }),
          profile_of(500, [](int t) { return t < 100 ? 10 * std::log(t / 100.0) : 0.1 * (t - 100); }),
          profile_of(50, [](int /*t*/) { return 0.0; }), profile_of(1, [](int /*t*/) { return 0.0; })};
}

TEST(Placement, AFlatLadderFollowsItsProfile) {
  for (const Values& profile : example_profiles()) {
    const Values right = flat_ladder(profile, 2, true).log_weights(1, length(profile) - 1);
    const Values left = flat_ladder(profile, 2, false).log_weights(1, length(profile) - 1);
    for (int t = 1; t < length(profile); ++t) {
      EXPECT_NEAR(right[t], std::max(profile[t], 0.0), 0.5);
      EXPECT_NEAR(left[t], -profile[t], 0.5);
    }
  }
}

/// What the moves and the file take for granted.
void expect_sound(const Ladder& ladder, int w_max) {
  EXPECT_EQ(std::count(ladder.temperatures.begin(), ladder.temperatures.end(), infinity), 1);
  for (int rung = 0; rung < ladder.size(); ++rung) {
    const double theta = ladder.temperatures[rung];
    EXPECT_TRUE(rung == 0 || -1 / ladder.temperatures[rung - 1] < -1 / theta) << "rung " << rung;
    const Values weights = ladder.log_weights(rung, w_max);
    EXPECT_TRUE(std::isfinite(weights[1]) && std::isfinite(weights.back()));
    EXPECT_TRUE(theta < 0 ? std::is_sorted(weights.begin(), weights.end())
                          : std::is_sorted(weights.rbegin(), weights.rend()));
  }
}

TEST(Placement, AnyNumberOfRungsMakesASoundLadder) {
  for (const Values& profile : example_profiles()) {
    for (const int rungs : {3, 4, 8, 17, 256}) {
      const Ladder ladder = place_rungs(profile, rungs);
      EXPECT_EQ(ladder.size(), rungs);
      EXPECT_EQ(ladder.temperatures.front() < infinity, profile[1] < 0);
      EXPECT_LT(ladder.temperatures.back(), 0);
      expect_sound(ladder, length(profile) - 1);
    }
  }
}

TEST(Placement, TheRungsTogetherSampleEveryTime) {
  const Values law = law_of_hazard(600, [](int t) { return t < 200 ? 0.3 : 0.05; });
  const LogLaw sums(law);
  const Ladder ladder = place_rungs(profile_of(600, [&](int t) { return -sums.survival[t]; }), 8);
  Values density;
  for (int rung = 0; rung < ladder.size(); ++rung)
    add_to(density, weighted_law(law, ladder.log_weights(rung, 600)));
  EXPECT_GT(*std::min_element(density.begin() + 1, density.end()), 0.05 * 8 / 600);
  EXPECT_EQ(Forecast(ladder, sums).gap(600), std::nullopt);
}

TEST(Forecast, FindsWhereALadderLeavesAGap) {
  const LogLaw law(geometric_law(400, 2.0 / 3));
  const auto gap = [&](const Values& temperatures) { return Forecast({temperatures, {}}, law).gap(400); };
  EXPECT_EQ(gap({infinity, -3, -2.6, -2.47, -2.4}), std::nullopt);
  EXPECT_EQ(gap({infinity, -4}), 400);
  EXPECT_NEAR(gap({infinity, -1 / (2 * std::log(1.5))}).value_or(0), 200, 5);
}

TEST(Forecast, TheLeftTailNeedsPositiveTemperatures) {
  const LogLaw law(law_of_hazard(60, [](int t) { return 0.5 * std::exp(std::min(t - 50, 0)); }));
  EXPECT_EQ(Forecast({{1, infinity}, {}}, law).left_reach(5, 50), 5);
  EXPECT_GT(Forecast({{infinity}, {}}, law).left_reach(5, 50), 25);
}

/// As if each generation up to `seen` had been tried, and reached, so many times.
HazardCounts hazard_counts(int seen, std::int64_t trials, const std::function<double(int)>& hazard) {
  HazardCounts counts{Histogram(seen + 1, trials), Histogram(seen + 1), Histogram(seen + 1, trials)};
  for (int t = 1; t <= seen; ++t) counts.deaths[t] = std::llround(hazard(t) * static_cast<double>(trials));
  return counts;
}

double quarter(int /*t*/) { return 0.25; }

TEST(HazardEstimate, CountsATrialForEachGenerationSimulated) {
  // Three moves keep 0, 0 and 2 rows, and end at 1, at 3 and in the overflow bin.
  Tally round;
  round.block.counts = {{0, 1, 0, 0, 0, 0}, {0, 0, 0, 1, 0, 1}};
  round.cuts = {2, 0, 1, 0, 0, 0};
  HazardCounts counts;
  counts.add(round, 4);
  counts.add(round, 4);
  EXPECT_EQ(counts.trials, (Histogram{0, 4, 2, 4, 2}));
  EXPECT_EQ(counts.deaths, (Histogram{0, 2, 0, 2, 0}));
}

TEST(HazardEstimate, EndsALittlePastTheDepth) {
  const HazardEstimate survey(hazard_counts(1000, 1'000'000, quarter), {.depth = 50}, {});
  const double needed = 1 + 50 / -std::log10(0.75);
  EXPECT_TRUE(survey.complete());
  EXPECT_GT(survey.tail().w_max(), needed);
  EXPECT_LT(survey.tail().w_max(), 1.1 * needed);
  EXPECT_EQ(survey.median(), 3);
  EXPECT_NEAR(survey.tail().log_depth[101], -100 * std::log(0.75), 1e-9);
  const Values profile = survey.tail().profile();
  EXPECT_TRUE(std::is_sorted(profile.begin(), profile.end()));
}

TEST(HazardEstimate, LooksPastWhatItKnowsButIsNotDoneBeforeItHasBeenThere) {
  EXPECT_FALSE(HazardEstimate({}, {.depth = 50}, {}).complete());
  const HazardEstimate survey(hazard_counts(100, 1'000'000, quarter), {.depth = 50}, {});
  EXPECT_FALSE(survey.complete());
  ASSERT_GT(survey.tail().w_max(), 110);
  EXPECT_NEAR(survey.tail().log_depth[111], -110 * std::log(0.75), 1e-6);

  HazardCounts one_excursion = hazard_counts(1000, 1'000'000, quarter);
  one_excursion.arrivals.assign(1001, 1);
  EXPECT_FALSE(HazardEstimate(one_excursion, {.depth = 50}, {}).complete());
}

TEST(HazardEstimate, BelievesInAWallOnlyAfterVeryManyTrials) {
  const auto hazard = [](int t) { return t < 6 ? 0.25 : 1; };
  EXPECT_FALSE(HazardEstimate(hazard_counts(6, 1000, hazard), {.depth = 20}, {}).complete());
  for (const HazardEstimate& survey :
       {HazardEstimate(hazard_counts(6, 1'000'000'000, hazard), {.t_max = 30}, {}),
        HazardEstimate(hazard_counts(6, 1000, hazard), {.t_max = 30}, {.longest = 6})}) {
    EXPECT_TRUE(survey.complete());
    EXPECT_EQ(survey.tail().wall, 6);
    EXPECT_EQ(survey.tail().end(), 6);
    EXPECT_EQ(survey.tail().w_max(), 30);
    EXPECT_TRUE(std::isfinite(survey.tail().profile().back()));
  }
}

TEST(HazardEstimate, RefusesARangePastTheLimits) {
  EXPECT_THROW(HazardEstimate(hazard_counts(10'000, 1000, quarter), {.t_max = 20'000}, {}), InputError);
  const HazardCounts slow = hazard_counts(1'000'000, 1'000'000, [](int /*t*/) { return 1e-6; });
  EXPECT_THROW(HazardEstimate(slow, {.depth = 20}, {}), InputError);
}

/// Surveys with rounds that are in perfect equilibrium, and that see nothing below `cliff`.
TailEstimate completed(TailEstimate survey, const Values& log_p, int cliff = 0) {
  const int t_max = length(log_p) - 2;
  for (int round = 0; round < 200 && !survey.complete(); ++round) {
    const Values weights = flat_ladder(survey.profile(t_max), 1, false).log_weights(0, t_max);
    Histogram counts;
    for (const double p : weighted_law(log_p, weights)) counts.push_back(std::llround(1e6 * p));
    std::fill_n(counts.begin(), cliff, 0);
    survey.add(counts, counts, weights);
  }
  return survey;
}

Values steep_left_tail() {
  return law_of_hazard(70, [](int t) { return t < 5 ? 0 : 0.5 * std::exp(std::min(t - 50, 0)); });
}

TEST(TailEstimate, WalksDownToTheDepth) {
  const Values law = steep_left_tail();
  const TailEstimate survey = completed({50, 30, 5}, law);
  EXPECT_TRUE(survey.reached_goal());
  EXPECT_LE(LogLaw(law).cdf[survey.end()], -30);
  EXPECT_GT(LogLaw(law).cdf[survey.end()], -35);
  const Values found = survey.log_p();
  for (int t = survey.end(); t < 50; ++t) EXPECT_NEAR(found[t], law[t], 0.05) << t;
}

TEST(TailEstimate, SparesASteepStepOnlyFromJustAboveTheDepth) {
  const Values law = law_of_hazard(70, [](int t) { return 0.5 * std::exp(6.0 * std::min(t - 10, 0)); });
  const auto end_for = [&](double log_depth) {
    TailEstimate survey(10, log_depth, 1);
    survey = completed(survey, law);
    EXPECT_TRUE(survey.reached_goal());
    return survey.end();
  };
  const double at_7 = -LogLaw(law).cdf[7];
  EXPECT_EQ(end_for(at_7 + 1), 7);
  EXPECT_EQ(end_for(at_7 + 3), 6);
}

TEST(TailEstimate, StopsAtTheShortestPossibleTime) {
  const TailEstimate survey = completed({50, 500, 5}, steep_left_tail());
  EXPECT_TRUE(survey.reached_goal());
  EXPECT_EQ(survey.end(), 5);
  EXPECT_TRUE(TailEstimate(3, 20, 3).complete());
}

TEST(TailEstimate, DoesNotTakeTrappedWalkersForACliff) {
  const auto stalls = [](std::int64_t counts_past_end) {
    TailEstimate survey(5, 100, 1);
    const Histogram counts{0, 0, counts_past_end, 0, 300'000, 300'000};
    for (int round = 0; round < 5; ++round) survey.add(counts, {0, 0, 0, 0, 40, 0}, Values(6));
    return survey.complete();
  };
  EXPECT_TRUE(stalls(1000));
  EXPECT_FALSE(stalls(6'000'000));
}

TEST(TailEstimate, RaisesTheWeightBeyondACliffTowardItsPrice) {
  TailEstimate survey(3, 100, 0);
  const auto step_after = [&](std::int64_t counts, double price) {
    survey.add({0, 0, counts, counts}, Histogram(4), Values(4), price);
    return survey.profile(3)[2] - survey.profile(3)[1];
  };
  const double before = step_after(100, 30);
  EXPECT_LT(before, 4);
  EXPECT_NEAR(step_after(5000, 40), before + 3, 1e-9);
  EXPECT_NEAR(step_after(5000, 1), before + 4, 1e-9);
}

TEST(TailEstimate, GivesUpAtACliffAndSaysSo) {
  const TailEstimate survey = completed({50, 500, 5}, steep_left_tail(), 30);
  EXPECT_TRUE(survey.complete());
  EXPECT_FALSE(survey.reached_goal());
  EXPECT_EQ(survey.end(), 30);
}

TEST(Pace, RungsGetEqualEffort) {
  const auto usage = [](std::int64_t effort_per_move) {
    return Usage{.proposed = {100, 0, 0}, .generations = 500, .effort = 100 * effort_per_move};
  };
  EXPECT_EQ(balance_moves({usage(10), usage(40)}, 2000, 8), (std::vector<std::int64_t>{400, 100}));
  EXPECT_EQ(balance_moves({usage(10), usage(40'000)}, 2000, 8), (std::vector<std::int64_t>{32'000, 8}));
}

TEST(RedrawTuning, CountsSettleAtHalfAcceptanceOrAtTheirBounds) {
  std::array<double, 3> counts{1, 50, 1};
  const std::array<double, 3> harm{0.01, 5, 1e-6};  // a move is accepted with probability exp(−harm × count)
  for (int round = 0; round < 100; ++round) {
    Usage usage{.proposed = {10'000, 10'000, 10'000}};
    for (int kind = 0; kind < 3; ++kind) {
      usage.accepted[kind] = std::llround(10'000 * std::exp(-harm[kind] * counts[kind]));
    }
    adapt_redraw_counts(counts, usage, {100, 100, 500});
  }
  EXPECT_NEAR(counts[0], 100 * std::numbers::ln2, 1);
  EXPECT_EQ(counts[1], 1);
  EXPECT_EQ(counts[2], 500);
}

}  // namespace
}  // namespace morantail::test
