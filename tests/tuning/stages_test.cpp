// Each stage alone, on rounds that are made up from a known law.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "morantail/error.hpp"
#include "support/saved.hpp"
#include "support/synthetic.hpp"
#include "tuning/alarm.hpp"
#include "tuning/ends.hpp"
#include "tuning/ladder_choice.hpp"
#include "tuning/tuner.hpp"

namespace morantail::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double ln10 = std::numbers::ln10;

Brief brief_for(Range range, bool scored) {
  Brief brief{range, {}, {}};
  brief.kernel.simulators.scored = scored;
  return brief;
}

Round round_of(const Plan& plan, std::int64_t moves) {
  Round round{1, {}};
  round.tally.usage.assign(plan.ladder.size(),
                           {.proposed = {moves}, .generations = moves, .effort = 10 * moves});
  return round;
}

/// A round in perfect equilibrium. The score has the density e^−|x| / 2.
Round laplace_round(const Plan& plan) {
  constexpr int outliers = 100;
  const Marks& marks = plan.course.marks;
  const auto below = [&](int w) { return w > 1 ? marks.scores[w - 2] : -infinity; };
  const auto above = [&](int w) { return w <= marks.w_max ? marks.scores[w - 1] : infinity; };
  const auto half = [](double from, double to) {
    return std::exp(-std::max(from, 0.0)) - std::exp(-std::max(to, 0.0));
  };
  std::vector<double> log_p{-infinity};
  for (int w = 1; w <= marks.w_max + 1; ++w)
    log_p.push_back(std::log((half(below(w), above(w)) + half(-above(w), -below(w))) / 2));

  Round round = round_of(plan, 1000);
  Tally& tally = round.tally;
  Histogram& counts = tally.block.counts.emplace_back();
  for (const double p : weighted_law(log_p, plan.ladder.log_weights(0, marks.w_max)))
    counts.push_back(std::llround(1e5 * p));
  tally.arrival_steps.assign(marks.w_max + 3, 0);
  tally.arrival_steps[1] = 8;
  tally.fractional = true;
  for (int i = 0; i < outliers; ++i) {
    const double beyond = -std::log((i + 0.5) / outliers);
    tally.outliers.push_back(plan.gauge.explored == 1 ? above(1) - beyond : marks.scores.back() + beyond);
  }
  std::ranges::sort(tally.outliers);
  return round;
}

Round pilot_round(const Plan& plan) {
  Round round = round_of(plan, 1000);
  for (int i = 1; i < 256; ++i)
    round.tally.outliers.push_back(i < 128 ? std::log(i / 128.0) : -std::log(2 - i / 128.0));
  round.tally.fractional = true;
  return round;
}

Chart piloted(const Brief& brief) { return *Pilot::learn(brief, pilot_round(Pilot::plan(brief)), {}); }

/// Regrow begins every history afresh, and each step is the last with probability ¼.
Round geometric_round(const Plan& plan, double histories) {
  Round round = round_of(plan, 1000);
  Tally& tally = round.tally;
  Histogram& counts = tally.block.counts.emplace_back(plan.w_max() + 2);
  tally.cuts.assign(plan.w_max() + 2, 0);
  for (int t = 1; t <= plan.w_max(); ++t) counts[t] = tally.cuts[t - 1] = std::llround(histories / 4);
  tally.cuts[0] = std::llround(histories);
  tally.arrival_steps.assign(plan.w_max() + 3, 0);
  tally.arrival_steps[1] = std::llround(histories);
  return round;
}

Chart finished(auto survey, const Brief& brief, const auto& round_for) {
  Walkers walkers;
  for (int round = 0; round < 500; ++round) {
    if (const std::optional<Chart> chart = survey.learn(brief, round_for(survey.plan(brief)), walkers))
      return *chart;
  }
  throw std::runtime_error("the survey does not end");
}

Chart surveyed(const Brief& brief) {
  return finished(ScoreSurvey(brief, piloted(brief)), brief, laplace_round);
}

TEST(Marks, AScoreAtAMarkLiesBelowIt) {
  Marks marks{.scored = true, .ceiling = 5};
  EXPECT_EQ(marks.add(std::vector{2.0, 9.0, 1.0, 2.0}), 3);
  EXPECT_THAT(marks.scores, ElementsAre(1, 2, 5));
  EXPECT_EQ(marks.w_of(2), 2);
  EXPECT_EQ(marks.w_of(marks.lowest_at(3)), 3);
  EXPECT_EQ(marks.w_of(1e9), 4);
  marks.end_at(1.5);
  EXPECT_THAT(marks.scores, ElementsAre(1, 1.5));
  EXPECT_EQ(marks.w_max, 2);
}

TEST(Marks, ACountOfStepsIsItsOwnGrid) {
  const Marks marks{10};
  EXPECT_EQ(marks.w_of(7), 7);
  EXPECT_EQ(marks.w_of(50), 11);
  EXPECT_EQ(marks.lowest_at(4), 4);
  EXPECT_EQ(marks.highest_at(4), 4);
}

TEST(Pilot, PutsHomeAtTheMedianAndNoMarkPastTheRange) {
  const Chart chart = piloted(brief_for({.t_max = 0.5}, true));
  EXPECT_NEAR(chart.course.marks.lowest_at(chart.home), 0, 0.01);
  EXPECT_EQ(chart.course.marks.scores.back(), 0.5);
  EXPECT_NEAR(chart.lowest, -std::log(128), 1e-9);
  EXPECT_THROW(piloted(brief_for({.t_max = 1e9, .bin = 1}, true)), InputError);
}

TEST(ScoreSurvey, GrowsItsMarksToALittlePastTheDepth) {
  const Chart chart = surveyed(brief_for({.depth = 10}, true));
  const Marks& marks = chart.course.marks;
  EXPECT_EQ(chart.right.wall, 0);
  EXPECT_NEAR(marks.scores.back(), 10 * ln10 + 1, 1.5);
  for (int w = chart.home + 1; w <= marks.w_max; ++w)
    EXPECT_NEAR(chart.right.log_depth[w], marks.lowest_at(w) + std::numbers::ln2, 0.1) << w;
}

TEST(ScoreSurvey, GoesToItsTargetWhateverTheDepth) {
  EXPECT_NEAR(surveyed(brief_for({.t_max = 80}, true)).course.marks.scores.back(), 80, 1e-9);
}

TEST(StepSurvey, FindsTheHorizonOfAGeometricTail) {
  const Brief brief = brief_for({.depth = 10}, false);
  const Chart chart =
      finished(StepSurvey(brief), brief, [](const Plan& plan) { return geometric_round(plan, 1e4); });
  EXPECT_NEAR(chart.course.marks.w_max, 1.03 * 10 * ln10 / -std::log(0.75) + 1, 1);
  EXPECT_EQ(chart.home, 3);
}

TEST(StepSurvey, CallsTheScoutsOnceIfAGuidedProcessIsSlow) {
  Brief brief = brief_for({.depth = 10}, false);
  brief.kernel.simulators.guided = true;
  StepSurvey survey(brief);
  const auto slow_round = [&] {
    Round round = geometric_round(survey.plan(brief), 4);
    round.tally.usage[0].generations = 1'000'000'000;
    return survey.learn(brief, round, {}).has_value();
  };
  EXPECT_TRUE(slow_round());
  EXPECT_FALSE(survey.complete());
  EXPECT_FALSE(slow_round());
}

Chart both_tails(const Brief& brief) {
  Walkers walkers;
  return finished(LeftSurvey(brief, surveyed(brief), walkers), brief, laplace_round);
}

TEST(LeftSurvey, GrowsTheMarksDownwardAndKeepsTheRightTailInStep) {
  const Chart chart = both_tails(brief_for({.depth = 6, .tails = Tails::both}, true));
  const Marks& marks = chart.course.marks;
  EXPECT_TRUE(chart.left.reached_goal);
  EXPECT_NEAR(marks.highest_at(chart.left.end), -6 * ln10, 1.5);
  EXPECT_NEAR(marks.lowest_at(chart.home), 0, 0.01);
  EXPECT_NEAR(chart.right.log_depth[marks.w_max], marks.lowest_at(marks.w_max) + std::numbers::ln2, 0.1);
}

TEST(Ends, TheBinsCoverBothTailsAndTheMarksEndWithThem) {
  const Brief brief = brief_for({.depth = 6, .tails = Tails::both}, true);
  Chart chart = both_tails(brief);
  const Gauge gauge = fix_ends(chart, brief);
  EXPECT_LT(gauge.axis.edge(1), 1 - 6 * ln10);
  EXPECT_GT(gauge.axis.edge(gauge.axis.bins - 1), 6 * ln10 - std::numbers::ln2);
  EXPECT_EQ(chart.course.marks.scores.back(), gauge.axis.ceiling());
  EXPECT_EQ(gauge.left_end, chart.left.end);
}

TEST(LadderChoice, ServesBothTailsAndSaysWhereOneFallsShort) {
  const Brief brief = brief_for({.depth = 6, .tails = Tails::both}, true);
  Chart chart = both_tails(brief);
  const morantail::Setup setup = choose_ladder(brief, chart);
  EXPECT_GT(setup.plan.ladder.rungs_toward(false), 2);
  EXPECT_GT(setup.plan.ladder.rungs_toward(true), 2);
  EXPECT_TRUE(setup.notes.empty() && setup.problems.empty());
  chart.left.reached_goal = false;
  EXPECT_THAT(choose_ladder(brief, chart).notes, Contains(HasSubstr("The left tail is resolved down to")));
}

TEST(LadderChoice, FindsTheGapInAGivenLadder) {
  Brief brief = brief_for({.t_max = 80}, true);
  brief.options.temperatures = {infinity, -4};
  EXPECT_THAT(choose_ladder(brief, surveyed(brief)).problems, Contains(HasSubstr("can't cover the range")));
}

/// The rounds that a warm-up takes if each brings so many round trips, and the setup that it ends with.
std::pair<int, Setup> warmed_up(std::int64_t trips, std::int64_t moves) {
  const Brief brief = brief_for({.depth = 6}, true);
  morantail::Setup setup = choose_ladder(brief, surveyed(brief));
  Walkers walkers(brief.rungs());
  WarmUp warm_up(brief, setup, {}, walkers);
  Round round = round_of(setup.plan, moves);
  round.tally.usage[0].effort *= 2;
  round.tally.arrival_steps.assign(setup.plan.w_max() + 3, 0);
  round.tally.arrival_steps[1] = trips;
  int rounds = 0;
  for (; !warm_up.is_over(); ++rounds) setup = warm_up.learn(brief, setup, round, walkers);
  return {rounds, setup};
}

TEST(WarmUp, BalancesTheRungsAndEndsAfterItsRoundTrips) {
  const auto [rounds, setup] = warmed_up(1, 1000);
  EXPECT_EQ(rounds, 4);
  EXPECT_EQ(2 * setup.plan.moves[0], setup.plan.moves[1]);
  EXPECT_TRUE(setup.problems.empty());
}

TEST(WarmUp, GivesUpOnReplicasThatAreStuck) {
  EXPECT_THAT(warmed_up(0, 10'000'000).second.problems, Contains(HasSubstr("stuck")));
}

constexpr int last_time = 10;

Scouting scouting_of_steps() {
  Chart chart;
  chart.right.log_depth = {0};
  for (int t = 1; t <= last_time + 1; ++t) chart.right.log_depth.push_back(t - 1);
  chart.course.marks.w_max = last_time;
  return Scouting(chart);
}

/// Half of the walkers get through each stop. The last party finds `share` of the end in its band.
std::vector<Census> censuses(double share) {
  std::vector<Census> parties(scouting_parties, {{last_time, {{{}, {}, 0.5}}}, {1, 0}, last_time});
  if (share > 0) parties.back().flows.back().push_back({{}, {.bands = Tilt::bands}, 0.5 * share});
  return parties;
}

TEST(Census, MultipliesTheFlowsAndAveragesTheParties) {
  const std::vector<Census> parties = censuses(0.8);
  EXPECT_NEAR(log_probability(parties, last_time + 1, 0, 0).back(), -last_time * std::numbers::ln2, 1e-9);
  EXPECT_NEAR(log_probability(parties, last_time + 1, 1, Tilt::bands).back(),
              std::log(0.1) - last_time * std::numbers::ln2, 1e-9);
  EXPECT_FALSE(guide_is_useful(parties));
}

/// Stops with probability ½ at each step, or 1/10 if its first draw has bent it. The guide tells which.
struct BentCoin {
  using State = int;
  [[nodiscard]] static State start() { return 0; }
  static bool step(State& sides, Row& row) {
    if (sides == 0) sides = row.uniform() < 0.02 ? 10 : 2;
    return row.below(sides) == 0;
  }
  [[nodiscard]] static Guide guide(const State& sides) { return sides; }
};

TEST(Scout, KeepsARareClassUntilItCounts) {
  Mission mission{{{60}}, {}, 300};
  for (int w = 1; w <= 61; ++w) mission.stops.push_back(w);
  std::vector<Census> parties(scouting_parties);
  for (int party = 0; party < scouting_parties; ++party)
    parties[party] = scout(user_kernel(detail::simulators_of(BentCoin{})), mission, Row(party), [] {});
  EXPECT_NEAR(log_probability(parties, 61, 0, Tilt::bands).back(), std::log(0.02) + 60 * std::log(0.9), 0.3);
  Guidance guidance{mission.stops};
  learn_bonuses(guidance, parties, 1);
  EXPECT_GT(guidance.bonus[guidance.guides + 10], guidance.bonus[guidance.guides + 2] + 3);
}

TEST(Scouting, EndsAtOnceWhereNoBandMatters) {
  const std::optional<Chart> chart = scouting_of_steps().learn({}, censuses(0.005));
  ASSERT_TRUE(chart);
  EXPECT_TRUE(chart->course.tilt.empty() && chart->course.guidance.empty());
}

TEST(Scouting, TriesTheTiltAfterAClearAlarmAndDropsAFalseOne) {
  Scouting scouting = scouting_of_steps();
  EXPECT_FALSE(scouting.learn({}, censuses(0.1)));
  EXPECT_EQ(scouting.errand(), Scouting::Errand::confirm);
  EXPECT_EQ(scouting.missions({})[0].course.tilt.last_band, Tilt::bands - 1);
  EXPECT_TRUE(scouting.learn({}, censuses(0)).value().course.tilt.empty());
}

TEST(Scouting, LooksAgainWhereLuckCouldExplainTheAlarm) {
  for (const bool found_again : {false, true}) {
    Scouting scouting = scouting_of_steps();
    const int first_walkers = scouting.missions({})[0].walkers;
    scouting.learn({}, censuses(0.02));
    ASSERT_EQ(scouting.errand(), Scouting::Errand::second_look);
    EXPECT_GT(scouting.missions({})[0].walkers, first_walkers);
    scouting.learn({}, censuses(found_again ? 0.02 : 0));
    EXPECT_EQ(scouting.errand(), found_again ? Scouting::Errand::confirm : Scouting::Errand::done);
  }
}

TEST(Scouting, OnlyReportsARareDrawToAGivenLadder) {
  Brief brief;
  brief.options.temperatures = {infinity};
  Scouting scouting = scouting_of_steps();
  scouting.learn(brief, censuses(0.5));
  const Chart chart = scouting.learn(brief, censuses(0.5)).value();
  EXPECT_TRUE(chart.course.tilt.empty());
  EXPECT_THAT(chart.problems, Contains(HasSubstr("rare draw")));
}

/// Two weak links in a row, which cost nothing to pass but are only taken by a forced outcome.
struct Chain {
  using State = int;
  [[nodiscard]] static State start() { return 0; }
  static bool step(State& links, Row& row) {
    if (links < 2 && row.chance(1e-20)) ++links;
    return row.chance(links == 2 ? 0.05 : 0.9);
  }
};

TEST(Scout, ForcesAChainOfRareOutcomesAndGoesOnByMarksOfItsOwn) {
  Mission mission{{{60}, {}, {.forces = true}}, {}, 200, 0, infinity, 110, 1e6};
  for (int w = 1; w <= 61; ++w) mission.stops.push_back(w);
  std::vector<Census> parties(scouting_parties);
  for (int party = 0; party < scouting_parties; ++party)
    parties[party] = scout(user_kernel(detail::simulators_of(Chain{})), mission, Row(party), [] {});
  // The second link is passed in step t, in one of t − 1 ways.
  double truth = 0;
  for (int t = 2; t <= 60; ++t) truth += (t - 1) * 1e-40 * std::pow(0.1, t - 1) * std::pow(0.95, 61 - t);
  EXPECT_NEAR(log_probability(parties, 61, 0, Tilt::bands).back(), std::log(truth), 0.3);
  EXPECT_TRUE(confirms(mission.course.tilt, parties, 61));
  EXPECT_NEAR(parties[0].further_marks.back(), 60 + (110 + std::log(truth)) / -std::log(0.95), 60);
}

/// The greater of two ways, each a standard normal made of five numbers. The second wins only from 6.5 on.
struct TwoWays {
  static constexpr auto numbers = Numbers::normal;
  [[nodiscard]] static int size() { return 10; }
  [[nodiscard]] static Score measure(std::span<const double> z) {
    if (std::ranges::max(z) > 12) throw std::overflow_error("too hot");
    const auto way = [&](int first) {
      return std::reduce(z.begin() + first, z.begin() + first + 5) / std::sqrt(5);
    };
    return std::max(way(0), 5 * way(5) - 26);
  }
};

std::vector<Find> finds_beside(const std::vector<int>& known_ways) {
  Heat heat{true, 8, 10, 1, {}, {}, 1e6};
  Row random(1);
  for (int i = 0; i < 32; ++i) {
    const int first = known_ways[i % known_ways.size()];
    Xi& xi = heat.known.emplace_back(Xi{Keys(10)});
    for (int row = 0; row < 10; ++row)
      xi.pins.push_back(
          {row, 0, 0.9 * random.normal() + (row >= first && row < first + 5 ? 7.5 / std::sqrt(5) : 0)});
    heat.known_depths.push_back(30);
  }
  std::int64_t generations = 0;
  return heat_and_cool(
      user_kernel(detail::simulators_of(TwoWays{})), heat, random, [] {}, generations);
}

TEST(Heat, FindsTheWayThatTheSurveyHasMissedAndNoOther) {
  const std::vector<Find> finds = finds_beside({0});
  ASSERT_FALSE(finds.empty());
  EXPECT_NEAR(finds[0].log_p, std::log(detail::normal_tail(6.8)), 1);
  EXPECT_NEAR(finds[0].beacon.log_depth, -std::log(detail::normal_tail(6.8)), 3);
  EXPECT_TRUE(finds_beside({0, 5}).empty());
}

TEST(Heating, MakesABeaconOfAWayThatCountsOnce) {
  const Brief brief = brief_for({.depth = 10}, true);
  const auto find = [](double z) {
    return Find{Beacon::of(std::vector{z}, std::vector{1.0}), -z * z / 2 - 3, {{8, 0}, {z * z / 2 + 3, 30}}};
  };
  Heating heating(surveyed(brief), true);
  const Chart chart = heating.learn(brief, std::vector{find(6), find(6.1), find(-9)});
  EXPECT_TRUE(heating.has_new_beacons());
  EXPECT_EQ(chart.course.beacons.size(), 1U);
  EXPECT_EQ(chart.sightings.size(), 1U);
  Heating again(chart, true);
  again.learn(brief, std::vector{find(6)});
  EXPECT_FALSE(again.has_new_beacons());
}

TEST(GaitTuning, ShortensAStepThatSeldomPassesAndFavoursProgress) {
  GaitTuning tuning;
  Tally round;
  round.shakes.resize(2 * Gait::kinds, {100, 90, 1 << 16, 1000});
  round.shakes[Gait::kinds] = {100, 5, 50 << 16, 1000};
  round.draws = {.widest = 3};
  tuning.learn(round, 10);
  const Gait::Zone& zone = tuning.gait().zones[1][0];
  EXPECT_LT(zone.steps[0], Gait::Zone().steps[0]);
  EXPECT_GT(zone.steps[1], Gait::Zone().steps[1]);
  EXPECT_GT(zone.chances[0], 20 * zone.chances[1]);
  EXPECT_EQ(tuning.gait().numbers, 30);
}

TEST(Tuner, GoesThroughItsStagesInOrderAndCanBeRestoredInEach) {
  Brief brief = brief_for({.depth = 4, .tails = Tails::both}, true);
  brief.kernel.simulators.measure = [](std::span<const double> xi) { return xi[0]; };
  Tuner tuner(brief);
  Walkers walkers(brief.rungs());
  std::vector<std::string> awaited{tuner.awaited()};
  tuner.swept(pilot_round(tuner.setup().plan).tally, tuner.room(), walkers);
  while (tuner.phase() != Tuner::Phase::measuring) {
    const Record record = saved(tuner);
    tuner = Tuner(brief);
    restore(tuner, record);
    if (tuner.awaited() != awaited.back()) awaited.push_back(tuner.awaited());
    tuner.swept(laplace_round(tuner.setup().plan).tally, tuner.room(), walkers);
  }
  EXPECT_THAT(awaited, ElementsAre("the first scores", "high scores", "low scores", "round trips"));
}

}  // namespace
}  // namespace morantail::test
