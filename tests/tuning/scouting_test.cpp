#include "tuning/scouting.hpp"

#include <gtest/gtest.h>

namespace morantail::test {
namespace {

constexpr int last_time = 10;

Snapshot surveyed_run() {
  Snapshot run;
  run.right.depth = {0};
  for (int t = 1; t <= last_time + 1; ++t) run.right.depth.push_back(t - 1);
  run.plan.course.w_max = last_time;
  return run;
}

/// Half of the walkers get through each stage. The last party finds `share` of the end in its band.
std::vector<Census> censuses(double share) {
  std::vector<Census> parties(8, {{last_time, {{{}, {}, 0.5}}}, {1, 0}, last_time, last_time});
  if (share > 0) parties.back().flows.back().push_back({{}, {.bands = Tilt::bands}, 0.5 * share});
  return parties;
}

TEST(Scouting, EndsAtOnceWhereNoBandMatters) {
  Snapshot run = surveyed_run();
  EXPECT_FALSE(Scouting({}, 1, true).learn(run, censuses(0.005)));
  EXPECT_TRUE(run.tilt.empty());
}

TEST(Scouting, TriesTheTiltAfterAClearAlarm) {
  Snapshot run = surveyed_run();
  EXPECT_TRUE(Scouting({}, 1, true).learn(run, censuses(0.1)));
  EXPECT_EQ(run.tilt.last_band, Tilt::bands - 1);
}

TEST(Scouting, LooksAgainWhereLuckCouldExplainTheAlarm) {
  const Scouting scouting({}, 1, true);
  for (const bool found_again : {false, true}) {
    Snapshot run = surveyed_run();
    const int first_walkers = scouting.missions(run)[0].walkers;
    ASSERT_TRUE(scouting.learn(run, censuses(0.02)));
    EXPECT_TRUE(run.tilt.empty());
    EXPECT_GT(scouting.missions(run)[0].walkers, first_walkers);
    EXPECT_EQ(scouting.learn(run, censuses(found_again ? 0.02 : 0)), found_again);
    EXPECT_EQ(run.tilt.empty(), !found_again);
  }
}

}  // namespace
}  // namespace morantail::test
