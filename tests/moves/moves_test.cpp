#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "base/numeric.hpp"
#include "families/moran/moran.hpp"
#include "moves/key_replica.hpp"
#include "moves/redraw_replica.hpp"
#include "random/streams.hpp"
#include "support/statistics.hpp"
#include "support/truth.hpp"

namespace morantail::test {
namespace {

constexpr int home = 4;
const Moran small_model{6, BetaLaw{1}};

void no_poll() {}

std::vector<double> tabulate(int t_max, const std::function<double(int)>& log_weight) {
  std::vector<double> table(t_max + 2);
  for (int w = 0; w < length(table); ++w) table[w] = log_weight(w);
  return table;
}

std::vector<double> tilt(int t_max, double slope) {
  return tabulate(t_max, [slope](int w) { return slope * w; });
}

enum class Move { regrow, edit, redraw };

/// A rung that makes one kind of move.
struct Walk {
  Move move;
  std::vector<double> log_weight;
  std::array<int, 3> redraw_counts{1, 1, 1};
};

Rung rung_of(const Walk& walk) {
  Rung rung{.log_weight = walk.log_weight, .redraw_counts = walk.redraw_counts};
  if (walk.move != Move::edit) return rung;
  rung.seeks_left = true;
  rung.edits = std::numeric_limits<int>::max();
  rung.edit_bound = walk.log_weight;
  for (int w = 1; w < length(rung.edit_bound); ++w) rung.edit_bound[w] -= std::log(w);
  return rung;
}

/// One replica on one rung.
class Chain {
 public:
  Chain(Kernel kernel, Course course, Rung rung, int stride_bits = 0, bool redraw = false, Gait gait = {})
      : kernel_(std::move(kernel)),
        course_(std::move(course)),
        gait_(std::move(gait)),
        proposals_(kernel_),
        rung_(std::move(rung)) {
    if (redraw) {
      replica_ = std::make_unique<RedrawReplica>(kernel_.array_form, course_.marks.w_max, false, no_poll);
    } else {
      replica_ = std::make_unique<KeyReplica>(kernel_, course_, gait_, proposals_, stride_bits, no_poll);
    }
    replica_->load({}, stream(1, Purpose::start));
  }

  Chain(const Moran& model, const Walk& walk, int stride_bits = 0)
      : Chain(moran_kernel(model), {{length(walk.log_weight) - 2}}, rung_of(walk), stride_bits,
              walk.move == Move::redraw) {}

  [[nodiscard]] Replica& replica() const { return *replica_; }

  /// Whole sweeps, whose moves are made `piece` at a time.
  Tally run(int sweeps, int moves, int piece = 1 << 30, const Gauge& gauge = {.home = home}) {
    Counter counter(gauge, 1, course_.marks.w_max, !course_.guidance.empty());
    for (int i = 0; i < sweeps; ++i) {
      counter.begin_sweep(0, rung_, stream(2, Purpose::sweep, {sweep_}));
      replica_->begin_sweep(rung_, stream(1, Purpose::sweep, {sweep_++}));
      for (int left = moves; left > 0; left -= piece)
        replica_->advance(rung_, std::min(left, piece), counter);
    }
    return counter.take();
  }

 private:
  Kernel kernel_;
  Course course_;
  Gait gait_;
  RareProposals proposals_;
  Rung rung_;
  std::unique_ptr<Replica> replica_;
  std::int64_t sweep_ = 0;
};

std::vector<double> weighted_law(const Truth& truth, const std::vector<double>& log_weight) {
  std::vector<double> law(truth.p.size());
  for (int w = 0; w < length(law); ++w) law[w] = std::log(truth.p[w]) + log_weight[w];
  const double log_total = log_sum(law);
  for (double& p : law) p = std::exp(p - log_total);
  return law;
}

/// Holds the histogram, its running sum and the sums of U to P(W) w(W), by the scatter of long batches.
/// `resolution` is what the error of the running sum must stay below for the test to mean something.
void expect_stationary(const Moran& model, const Walk& walk, int sweeps, int moves, double resolution) {
  constexpr int batches = 100;
  Chain chain(model, walk);
  const Truth truth = enumerate(model, length(walk.log_weight) - 2);
  const std::vector<double> law = weighted_law(truth, walk.log_weight);
  std::vector<Average> share(law.size());
  std::vector<Average> share_up_to(law.size());
  std::vector<Average> excess_offspring(law.size());
  chain.run(sweeps, moves);
  for (int batch = 0; batch < batches; ++batch) {
    const Tally tally = chain.run(sweeps, moves);
    double sum = 0;
    for (int w = 1; w < length(law); ++w) {
      const auto count = static_cast<double>(tally.block.counts[0][w]);
      share[w].add(count / sweeps / moves);
      share_up_to[w].add((sum += count) / sweeps / moves);
      excess_offspring[w].add(static_cast<double>(tally.block.recorded[w]) / w / deme_count(model) -
                              count * truth.mean_offspring[w]);
    }
  }
  const double limit = z_limit(3 * length(law), batches);
  double up_to = 0;
  for (int w = 1; w < length(law); ++w) {
    up_to += law[w];
    EXPECT_LT(share_up_to[w].error(), resolution);
    EXPECT_TRUE(law[w] > 0 || share[w].mean() == 0) << "W = " << w;
    if (law[w] * sweeps * moves < 100) continue;  // batches this thin are far from normal
    EXPECT_NEAR(share[w].mean(), law[w], limit * share[w].error()) << "W = " << w;
    EXPECT_NEAR(share_up_to[w].mean(), up_to, limit * share_up_to[w].error() + 1e-12) << "W <= " << w;
    if (w > truth.t_max()) continue;
    EXPECT_NEAR(excess_offspring[w].mean(), 0, limit * excess_offspring[w].error() + 1e-6) << "U at " << w;
  }
}

TEST(Regrow, WithoutBiasDrawsIndependentHistories) {
  Chain chain(small_model, {Move::regrow, tilt(20, 0)});
  EXPECT_TRUE(follows(chain.run(300, 1000).block.counts[0], enumerate(small_model, 20).p));
}

TEST(Regrow, BelowAtAndAboveTheCriticalTemperature) {
  for (const double slope : {0.2, std::log(1.5), 0.6}) {
    expect_stationary(small_model, {Move::regrow, tilt(16, slope)}, 20, 1000, 0.003);
  }
}

// Each sweep draws the rails and the pending cuts afresh. Any error in their law shows most in short sweeps.
TEST(Regrow, InVeryShortSweeps) {
  for (const int moves : {1, 2, 3, 7}) {
    expect_stationary(small_model, {Move::regrow, tilt(12, 0.4)}, 10'000 / moves, moves, 0.003);
  }
}

TEST(Regrow, WithWeightsThatJumpAndRest) {
  const auto steps = [](int w) { return w < 3 ? -7 : w < 8 ? -6.7 : w < 12 ? -3.5 : -2.4; };
  expect_stationary(small_model, {Move::regrow, tabulate(14, steps)}, 20, 1000, 0.004);
  expect_stationary(small_model, {Move::regrow, tabulate(14, steps)}, 7000, 3, 0.004);
}

// The jump spans more rails than the sequence remembers. Rows below it are never renewed, so the model must
// be one that forgets them.
TEST(Regrow, AboveAWallInTheWeights) {
  const auto wall = [](int w) { return w < 5 ? -1e20 : 0.4 * w; };
  expect_stationary({2, TableLaw{{{1, 2}, {2, 1}}}}, {Move::regrow, tabulate(12, wall)}, 500, 20, 0.003);
}

TEST(Regrow, WhereEveryGenerationCrossesSeveralRails) {
  const Moran model{2, TableLaw{{{0, 0.03}, {1, 0.02}, {2, 0.95}}}};
  expect_stationary(model, {Move::regrow, tilt(6, 3)}, 40, 1000, 0.006);
}

TEST(Regrow, WithOnlyOneBinAndTheOverflow) {
  expect_stationary(small_model, {Move::regrow, tilt(1, 1)}, 1000, 5, 0.001);
}

TEST(Regrow, OnEveryKernel) {
  Moran backward = small_model;
  backward.direction = Direction::backward;
  expect_stationary(backward, {Move::regrow, tilt(16, 0.4)}, 20, 1000, 0.003);
  expect_stationary(all_variants(), {Move::regrow, tilt(16, 0.2)}, 10, 1000, 0.003);
}

TEST(Edit, FindsTheLeftEdgeOfTheMoranModel) {
  expect_stationary({6, FixedLaw{2}}, {Move::edit, tilt(30, -0.5)}, 20, 1000, 0.003);
}

// Long histories, so that edits take many rows at once.
TEST(Edit, InASlowModel) {
  const Moran model{4, TableLaw{{{1, 9}, {2, 1}}}};
  expect_stationary(model, {Move::edit, tilt(60, -0.04)}, 14, 1000, 0.004);
}

TEST(Edit, EntersAndLeavesTheOverflowBin) {
  expect_stationary(small_model, {Move::edit, tilt(5, -0.05)}, 20, 1000, 0.002);
  expect_stationary(small_model, {Move::edit, tilt(1, -1)}, 10, 1000, 0.002);
}

TEST(Edit, WithVariantsAndWeightsThatRest) {
  const auto weights = [](int w) { return -0.6 * std::clamp(w, 3, 7); };
  expect_stationary(all_variants(), {Move::edit, tabulate(12, weights)}, 10, 1000, 0.004);
}

TEST(Edit, WithRareFamilies) {
  expect_stationary(small_model, {Move::edit, tilt(8, -0.4)}, 10, 1000, 0.003);
  expect_stationary({5, TableLaw{{{2, 1}, {5, 0.01}}}}, {Move::edit, tilt(12, -0.1)}, 10, 1000, 0.006);
}

// Only the jackpot ends a history before t = 4, and only a rare row ever draws it.
TEST(Edit, RareRowsFindAJackpotOfOneInABillion) {
  const auto weights = [](int w) { return w < 4 ? 19.0 : 0.0; };
  expect_stationary({5, TableLaw{{{2, 1}, {5, 1e-9}}}}, {Move::edit, tabulate(3, weights)}, 10, 1000, 0.006);
}

/// A fair walk from 1 until it is at 0. It gets to k with probability 1/k.
struct Excursions {
  using State = int;
  [[nodiscard]] static State start() { return 1; }
  static bool step(State& at, Row& row) { return (at += 2 * row.below(2) - 1) == 0; }
  [[nodiscard]] static Score score(const State& at) { return at; }
  [[nodiscard]] static Guide guide(const State& at) { return at % 3; }
};

/// The largest of three numbers.
struct Largest {
  [[nodiscard]] static int size() { return 3; }
  [[nodiscard]] static Score measure(std::span<const double> xi) { return 8 * std::ranges::max(xi); }
};

struct BentCoin {
  using State = double;
  [[nodiscard]] static State start() { return 0; }
  static bool step(State& p, Row& row) {
    if (p == 0) p = row.uniform() < 1e-4 ? 0.9 : 0.5;
    return row.uniform() >= p;
  }
};

/// Counts by cell, each over its weight, must have the fair law: `above(k)` is P(score > k). Bins have width
/// 1, and each must be known to the share `resolution`.
void expect_fair(const detail::SimulatorFactory& process, const Course& course, const Rung& rung,
                 const std::function<double(int)>& above, double resolution, const Gait& gait = {}) {
  constexpr int batches = 100;
  const int bins = course.marks.w_max;
  const Gauge gauge{.axis = {bins, course.marks.scored ? Scale::real : Scale::steps}, .by_cell = true};
  const auto law = [&](int bin) { return above(bin - 1) - (bin <= bins ? above(bin) : 0); };
  Chain chain(user_kernel(process), course, rung, 0, false, gait);
  chain.run(50, 100);
  std::vector<Average> excess(bins + 2);
  Average total;
  for (int batch = 0; batch < batches; ++batch) {
    std::vector<double> sums(bins + 2);
    for (const CellCount& entry : chain.run(50, 100, 100, gauge).block.cells) {
      const Cell& cell = entry.cell;
      const Outcome outcome{.w = cell.w,
                            .level = cell.level > 0 ? cell.level : cell.w,
                            .log_ratio = cell.exponent * std::numbers::ln2};
      sums.at(cell.bin) += static_cast<double>(entry.count) * std::exp(-rung.log_weight_of(outcome));
    }
    const double sum = std::accumulate(sums.begin(), sums.end(), 0.0);
    total.add(sum);
    for (int bin = 1; bin <= bins + 1; ++bin) excess[bin].add(sums[bin] - law(bin) * sum);
  }
  for (int bin = 1; bin <= bins + 1; ++bin) {
    EXPECT_NEAR(excess[bin].mean(), 0, z_limit(bins + 1, batches) * excess[bin].error()) << "bin " << bin;
    EXPECT_LT(excess[bin].error(), resolution * law(bin) * total.mean()) << "bin " << bin;
  }
}

Course course_to_7() { return {{7, true, {1, 2, 3, 4, 5, 6, 7}, 7}}; }

double walk_above(int k) { return 1 / (k + 1.0); }

/// A rung that reads the level of a guided course.
Rung rung_by_level(const Course& course) { return {tilt(course.guidance.levels(), Guidance::quantum)}; }

TEST(Regrow, OnAScore) {
  expect_fair(detail::simulators_of(Excursions{}), course_to_7(), {tilt(7, 0.5)}, walk_above, 0.02);
}

TEST(Shake, OnAScoreInEitherDirectionAndBesideRegrow) {
  const detail::SimulatorFactory walk = detail::simulators_of(Excursions{});
  const Rung left{.log_weight = tilt(7, -0.1), .seeks_left = true, .edits = 100};
  expect_fair(walk, course_to_7(), left, walk_above, 0.06);
  expect_fair(walk, course_to_7(), {.log_weight = tilt(7, 0.4), .edits = 80}, walk_above, 0.03);
}

TEST(Shake, OnAFunction) {
  for (const double slope : {-0.7, 0.05}) {
    const Rung rung{.log_weight = tilt(7, slope), .seeks_left = slope < 0, .edits = 100};
    const auto above = [](int k) { return 1 - std::pow(k / 8.0, 3); };
    expect_fair(detail::simulators_of(Largest{}), course_to_7(), rung, above, slope < 0 ? 0.05 : 0.1);
  }
}

TEST(Regrow, WithAnyBonusesForTheGuide) {
  Course course = course_to_7();
  course.guidance = {{1, 4}, tilt(7, 0.4), 3, 1, {1.5, 0, -1, -2, 1, 0.3}};
  Rung rung = rung_by_level(course);
  expect_fair(detail::simulators_of(Excursions{}), course, rung, walk_above, 0.02);
  rung.edits = 50;
  expect_fair(detail::simulators_of(Excursions{}), course, rung, walk_above, 0.03);
}

// The bent coin has half of the overflow bin.
TEST(Regrow, WithTiltedRows) {
  const Course course{.marks = {16},
                      .guidance = {{1}, tilt(16, 0.65), 1, 5, {0, 0, 1, 1, 2}},
                      .tilt = {1, 3, {0.7, 0.1, 0.1, 0.1}}};
  const auto above = [](int t) { return 1e-4 * std::pow(0.9, t) + (1 - 1e-4) * std::pow(0.5, t); };
  Rung rung = rung_by_level(course);
  rung.tilted = true;
  expect_fair(detail::simulators_of(BentCoin{}), course, rung, above, 0.06);
  rung.edits = 50;
  expect_fair(detail::simulators_of(BentCoin{}), course, rung, above, 0.08);
}

/// A standard normal score, as a function of several numbers or as the largest partial sum of a process.
struct Projection {
  static constexpr auto numbers = Numbers::normal;
  [[nodiscard]] static int size() { return 4; }
  [[nodiscard]] static Score measure(std::span<const double> z) {
    return std::max(z[0] - z[1] + z[2] + z[3], 0.0) + 0.5;
  }
};

double projection_above(int k) { return k == 0 ? 1 : detail::normal_tail((k - 0.5) / 2); }

Rung flat_for_projection() {
  return {.log_weight = tabulate(7, [](int w) { return w > 0 ? -std::log(projection_above(w - 1)) : 0; }),
          .edits = 100};
}

// Steps that change much from zone to zone show whether they follow the rail, and small ones whether a move
// that is rejected, or hardly changes anything, leaves the rails right.
TEST(Shake, KeepsTheLawWithAnyGait) {
  Gait gait{.width = 1, .numbers = 4};
  gait.zones[1] = {{{1, 0, 0, 0, 0}, {2, 1, 1, 1}},
                   {{1, 0, 0, 1, 0}, {0.15, 1, 1, 0.3}},
                   {{1, 0, 0, 0, 0}, {0.7, 1, 1, 1}}};
  expect_fair(detail::simulators_of(Projection{}), course_to_7(), flat_for_projection(), projection_above,
              0.08, gait);
}

TEST(Shake, KeepsTheLawWhereverABeaconLeads) {
  Course course = course_to_7();
  course.beacons = {Beacon::of(std::vector{3.0, 0.0, 1.0, -1.0}, std::vector{1.0, 3.0, 1.0, 1.0})};
  Rung rung = flat_for_projection();
  rung.pull = 1;
  expect_fair(detail::simulators_of(Projection{}), course, rung, projection_above, 0.1,
              {.width = 1, .numbers = 4});
}

/// Goes up with the chance `up`, and else ends. It draws one number more than it needs, for shakes to move.
struct Climb {
  using State = int;
  double up;
  bool declared;
  [[nodiscard]] static State start() { return 1; }
  bool step(State& at, Row& row) const {
    const bool rises = declared ? row.choice({1 - up, up}) == 1 : row.uniform() < up;
    row.normal();
    at += static_cast<int>(rises);
    return !rises;
  }
  [[nodiscard]] static Score score(const State& at) { return at; }
};

Course course_to_3() { return {{3, true, {1, 2, 3}, 3}}; }

TEST(Edit, LeapsAndForcedOutcomesGetOverCliffs) {
  const auto above = [](int k) { return std::pow(1e-30, k); };
  const Rung rung{.log_weight = tilt(3, 30 * std::numbers::ln10), .top_log_weight = 300, .edits = 100};
  expect_fair(detail::simulators_of(Climb{1e-30, true}), course_to_3(), rung, above, 0.1,
              {.width = 2, .declares = true});
  const Course one_cliff{{1, true, {1}, 1}};
  expect_fair(detail::simulators_of(Climb{1e-9, false}), one_cliff,
              {.log_weight = tilt(1, 9 * std::numbers::ln10), .top_log_weight = 30, .edits = 100},
              [](int k) { return std::pow(1e-9, k); }, 0.2, {.width = 2});
}

// The weights read the likelihood ratio, so a shake that ignored the tilted law would be seen at once.
TEST(Shake, KeepsTheTiltedLawBesideRegrowWithForcedOutcomes) {
  const auto above = [](int k) { return std::pow(0.002, k); };
  Course course = course_to_3();
  course.tilt.forces = true;
  course.guidance = {{1},
                     tabulate(3, [&](int w) { return w > 0 ? -std::log(above(w - 1)) : 0; }),
                     1,
                     course.tilt.classes(),
                     std::vector<double>(course.tilt.classes())};
  Rung rung = rung_by_level(course);
  rung.tilted = true;
  for (const int edits : {0, 90}) {
    rung.edits = edits;
    expect_fair(detail::simulators_of(Climb{0.002, true}), course, rung, above, 0.05,
                {.width = 2, .numbers = 4, .declares = true});
  }
}

TEST(Point, SaysWhenAUniformNumberIsTooCloseToAnEnd) {
  const Course course = course_to_7();
  const Kernel kernel = user_kernel(detail::simulators_of(Largest{}));
  const auto point = make_subject(kernel, course, 1, 0, no_poll);
  Row fresh(1);
  point->load({}, fresh);
  for (const auto& [z, coarse] : {std::pair(6.5, false), {7.5, true}, {-20, false}, {-38, true}}) {
    const Subject::Change change{1, z};
    EXPECT_EQ(point->try_numbers({&change, 1}, fresh).is_coarse(), coarse) << z;
  }
}

TEST(Redraw, TowardLongAndShortTimes) {
  const Moran model{4, BetaLaw{1}};
  expect_stationary(model, {Move::redraw, tilt(8, 0.35), {3, 2, 10}}, 50, 100, 0.004);
  expect_stationary(model, {Move::redraw, tilt(4, -0.5), {4, 4, 16}}, 4000, 1, 0.004);
}

TEST(Redraw, WithVariants) {
  expect_stationary(all_variants(), {Move::redraw, tilt(7, -0.5), {4, 4, 40}}, 60, 100, 0.005);
}

TEST(Redraw, ALongStartGivesALongFirstHistory) {
  const Kernel kernel = moran_kernel({50, BetaLaw{1}});
  for (const bool long_start : {false, true}) {
    RedrawReplica replica(kernel.array_form, 200, long_start, no_poll);
    replica.load({}, Row(1));
    EXPECT_EQ(replica.outcome().w > 40, long_start);
  }
}

std::vector<Walk> one_rung_of_each_move() {
  return {
      {Move::regrow, tilt(21, 0.2)}, {Move::edit, tilt(21, -0.05)}, {Move::redraw, tilt(21, 0.2), {2, 2, 9}}};
}

Bytes bits_of(const Tally& tally, const Chain& chain) {
  return pack(tally.block, tally.roots, tally.bunches, tally.cuts, tally.arrival_steps,
              tally.usage[0].proposed, tally.usage[0].accepted, chain.replica().walker());
}

TEST(Replica, DoesNotCareHowASweepIsSplit) {
  for (const Walk& rung : one_rung_of_each_move()) {
    Chain whole(all_variants(), rung);
    const Tally expected = whole.run(5, 200);
    EXPECT_EQ(expected.usage[0].moves(), 1000);
    for (const int piece : {1, 7}) {
      Chain split(all_variants(), rung);
      const Tally tally = split.run(5, 200, piece);
      EXPECT_EQ(bits_of(tally, split), bits_of(expected, whole));
      EXPECT_EQ(pack(tally.usage), pack(expected.usage));
    }
  }
}

TEST(Replica, DoesNotCareWhichStatesAreKept) {
  for (const Walk& rung : one_rung_of_each_move()) {
    Chain every(all_variants(), rung);
    const Tally expected = every.run(5, 500);
    for (const int stride_bits : {1, 3, 5}) {
      Chain few(all_variants(), rung, stride_bits);
      EXPECT_EQ(bits_of(few.run(5, 500), few), bits_of(expected, every));
    }
  }
}

// This fails if rows or states of the configuration that was there before can reach the result.
TEST(Replica, ItsWalkerIsItsWholeState) {
  for (const Walk& rung : one_rung_of_each_move()) {
    Chain original(small_model, rung);
    Chain other(small_model, rung);
    for (int round = 0; round < 200; ++round) {
      original.run(1, 3);
      other.run(1, 50);
      other.replica().load(unpack<Walker>(pack(original.replica().walker())), Row(round));
      const Tally expected = original.run(1, 5);
      ASSERT_EQ(bits_of(other.run(1, 5), other), bits_of(expected, original));
    }
  }
}

TEST(Replica, RefusesAWalkerThatDoesNotReplay) {
  for (const Walk& rung : one_rung_of_each_move()) {
    const Chain chain(small_model, rung);
    Walker walker = chain.replica().walker();
    ++walker.score;
    EXPECT_THROW(chain.replica().load(walker, Row(0)), std::runtime_error);
  }
}

TEST(Replica, TakesAWalkerFromAnotherRange) {
  Chain pushed(small_model, {Move::regrow, tilt(20, 3)});
  pushed.run(1, 1000);
  while (pushed.replica().outcome().w <= 20) pushed.run(1, 1);
  const Chain shorter(small_model, {Move::regrow, tilt(10, 0)});
  shorter.replica().load(pushed.replica().walker(), Row(1));
  EXPECT_EQ(shorter.replica().outcome().w, 11);
  const Chain longer(small_model, {Move::regrow, tilt(200, 0)});
  longer.replica().load(pushed.replica().walker(), Row(1));
  EXPECT_GT(longer.replica().outcome().w, 20);
  EXPECT_LE(longer.replica().outcome().w, 200);
}

Tally tally_of(const std::vector<int>& times, std::uint64_t recorded) {
  const Rung rung{tilt(7, 0)};
  Counter counter({.home = home}, 1, 7, false);
  counter.begin_sweep(0, rung, Row(1));
  Excursion excursion;
  for (const int w : times) counter.count({.w = w, .recorded = recorded}, excursion);
  return counter.take();
}

Counts arrivals_after(const std::vector<int>& times) {
  const Tally tally = tally_of(times, 0);
  Counts arrivals(tally.arrival_steps.size());
  std::partial_sum(tally.arrival_steps.begin(), tally.arrival_steps.end(), arrivals.begin());
  return {arrivals.begin() + 1, arrivals.end() - 1};
}

TEST(Excursion, NothingCountsBeforeTheFirstVisitHome) {
  EXPECT_EQ(arrivals_after({6, 8, 5, 8}), Counts(8));
  EXPECT_EQ(arrivals_after({3, 1, 2}), Counts(8));
}

TEST(Excursion, CountsEachTimeOnceUntilItIsHomeAgain) {
  EXPECT_EQ(arrivals_after({4, 6, 5, 6, 7, 5, 7}), (Counts{0, 0, 0, 0, 1, 1, 1, 0}));
  EXPECT_EQ(arrivals_after({4, 6, 4, 8, 4, 2, 3, 2, 4, 3, 4}), (Counts{0, 1, 2, 0, 2, 2, 1, 1}));
}

TEST(Excursion, OnTheLeftCountsOnlyOnceItIsBack) { EXPECT_EQ(arrivals_after({4, 3, 1, 2}), Counts(8)); }

TEST(Excursion, JumpingOverHomeIsAVisit) {
  EXPECT_EQ(arrivals_after({8, 1, 8, 2, 5}), (Counts{1, 2, 2, 0, 2, 1, 1, 1}));
}

TEST(Tally, SumsOfOffspringPassSixtyFourBits) {
  EXPECT_TRUE(tally_of({1, 1, 1, 1}, std::uint64_t{1} << 63U).block.recorded[1] == Wide{1} << 65U);
}

}  // namespace
}  // namespace morantail::test
