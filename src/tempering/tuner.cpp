#include "tempering/tuner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/numeric.hpp"
#include "tempering/calibration.hpp"
#include "tempering/forecast.hpp"
#include "tempering/placement.hpp"

namespace morantail {
namespace {

/// A swap across ranks replays a history, so sweeps are measured in t_max. A survey needs short ones.
constexpr double survey_sweep = 4;
constexpr double measuring_sweep = 16;
constexpr int shortest_t_max_for_sweeps = 128;

constexpr int first_moves = 32;
constexpr int fewest_moves = 8;
constexpr int redraw_moves = 32;
constexpr int redraw_round = 10;  // sweeps that measure three acceptance rates to 5%
constexpr int round_growth = 8;   // a round adds an eighth to its stage

/// For each rung. By then a walker has had several autocorrelation times.
constexpr double warm_up_trips = 0.5;
constexpr int fewest_warm_up_rounds = 4;
constexpr int fewest_redraw_rounds = 12;

/// A warm-up gives up after this many times the effort of the surveys.
constexpr double patience = 1e4;
constexpr double redraw_patience = 1e6;

bool redraws(const Snapshot& run) { return !run.plan.redraw_counts.empty(); }

double total_survey_effort(const Snapshot& run) {
  return static_cast<double>(run.survey_effort[0] + run.survey_effort[1]);
}

void begin_stage(Snapshot& run, Stage stage) {
  run.stage = stage;
  run.stage_start = run.sweep;
}

void balance(Snapshot& run, const std::vector<Usage>& usage, double sweep) {
  const double generations = sweep * std::max(run.plan.ladder.t_max, shortest_t_max_for_sweeps);
  run.plan.moves =
      redraws(run) ? balance_moves(usage, 0, redraw_moves) : balance_moves(usage, generations, fewest_moves);
}

/// In a survey all rungs are alike, and are treated alike.
void balance_alike(Snapshot& run, double sweep) {
  balance(run, std::vector<Usage>(run.plan.ladder.size(), total_usage(run.round.usage)), sweep);
}

/// With a left part, the profile crosses 0 at the median.
std::vector<double> joined_profile(std::vector<double> right, const std::vector<double>& left) {
  if (left[1] == 0) return right;
  for (int t = 1; t < length(right); ++t) right[t] = left[t] + std::max(right[t] - std::numbers::ln2, 0.0);
  return right;
}

LogLaw surveyed_law(const RightSurvey& right, const std::vector<double>& left_log_p) {
  const std::vector<double>& depth = right.depth();
  std::vector<double> log_p(depth.size(), -infinity);
  const int last = right.wall().value_or(right.horizon() + 1);
  for (int t = 1; t < last; ++t) log_p[t] = std::log(-std::expm1(depth[t] - depth[t + 1])) - depth[t];
  log_p[last] = -depth[last];
  std::copy(left_log_p.begin(), left_log_p.end(), log_p.begin());
  return LogLaw(log_p);
}

}  // namespace

Tuner::Tuner(Range range, TemperingOptions options, const Kernel& kernel, int ranks)
    : range_(range),
      options_(std::move(options)),
      support_(kernel.support),
      redraw_layout_(kernel.redraw_layout),
      ranks_(ranks) {}

Snapshot Tuner::start() const {
  Snapshot run;
  const RightSurvey right = survey(run);
  run.plan.ladder = flat_ladder(right.profile(), rungs(), true);
  run.plan.home = right.median();
  run.plan.moves.assign(rungs(), first_moves);
  run.walkers.resize(rungs());
  run.trace.restart(rungs());
  run.round_end = 1;
  return run;
}

void Tuner::end_round(Snapshot& run) const {
  if (run.stage == Stage::warm_up) {
    warm_up(run);
  } else {
    run.survey_effort[run.stage == Stage::right_survey ? 1 : 0] += total_usage(run.round.usage).effort;
    run.stage == Stage::right_survey ? survey_right(run) : survey_left(run);
  }
  run.round = {};
  run.round_end = run.sweep + std::max<std::int64_t>(redraws(run) ? redraw_round : 1,
                                                     (run.sweep - run.stage_start) / round_growth);
}

int Tuner::rungs() const { return replica_count(options_, range_.tails); }

RightSurvey Tuner::survey(const Snapshot& run) const { return {run.hazards, range_, support_}; }

std::array<double, 3> Tuner::class_sizes(int t_max) const {
  const auto size = [&](int kind) { return std::min(1.0 * redraw_layout_[kind] * t_max, 1e9); };
  return {size(0), size(1), size(2)};
}

void Tuner::survey_right(Snapshot& run) const {
  run.hazards.add(run.round, run.plan.ladder.t_max);
  const RightSurvey right = survey(run);
  run.depth = right.known_depth() / std::numbers::ln10;
  run.plan.home = right.median();
  run.plan.stride_bits = stride_bits_for(right.horizon(), right.depth().back());
  run.plan.ladder = flat_ladder(right.profile(), rungs(), true);
  balance_alike(run, survey_sweep);
  if (!right.complete()) return;
  if (range_.tails == Tails::right) return fix_ladder(run);

  // With t_max given there is no depth to match, so the left tail goes at least as deep as by default.
  const double depth = range_.depth.value_or(std::max(run.depth, default_depth));
  run.left = LeftSurvey(run.plan.home, depth * std::numbers::ln10, support_.shortest);
  if (run.left.complete()) return fix_ladder(run);
  begin_stage(run, Stage::left_survey);
  run.plan.ladder = flat_ladder(run.left.profile(right.horizon()), rungs(), false);
  run.walkers.assign(rungs(), {});
}

void Tuner::survey_left(Snapshot& run) const {
  run.left.add(run.round, run.plan.ladder.log_weights(0));
  if (run.left.complete()) return fix_ladder(run);
  run.plan.ladder = flat_ladder(run.left.profile(run.plan.ladder.t_max), rungs(), false);
  balance_alike(run, survey_sweep);
}

void Tuner::fix_ladder(Snapshot& run) const {
  const RightSurvey right = survey(run);
  const bool both = range_.tails == Tails::both;
  run.ends = {both && run.left.end() <= right.end() ? run.left.end() : 0, right.end()};
  if (options_.temperatures.empty()) {
    // Both surveys ran for a few dozen round trips, so their efforts tell which tail is the harder one.
    const double left_share = static_cast<double>(run.survey_effort[0]) / total_survey_effort(run);
    run.plan.ladder =
        place_rungs(joined_profile(right.profile(), run.left.profile(right.horizon())), rungs(), left_share);
  } else {
    adopt_given_ladder(run, right);
  }
  describe_ends(run, right);
  balance_alike(run, survey_sweep);
  if (options_.moves == Moves::redraw) prepare_redraw(run);
  if (!options_.temperatures.empty() || redraws(run)) {
    run.walkers.assign(rungs(), {});
    run.trace.restart(rungs());
  }
  run.plan.swaps = true;
  run.plan.ladders = ladder_count(options_, rungs(), ranks_);
  run.walkers.resize(run.plan.slots());
  for (int slot = rungs(); slot < run.plan.slots(); ++slot) run.walkers[slot] = run.walkers[slot % rungs()];
  begin_stage(run, Stage::warm_up);
}

void Tuner::adopt_given_ladder(Snapshot& run, const RightSurvey& right) const {
  run.plan.ladder = {right.horizon(), options_.temperatures, options_.clock};
  const LogLaw law = surveyed_law(right, run.left.log_p());
  const Forecast forecast(run.plan.ladder, law);
  if (run.ends.left > 0) run.ends.left = forecast.left_reach(run.ends.left, run.plan.home);
  if (run.ends.left > right.end()) run.ends.left = 0;
  if (const std::optional<int> gap = forecast.gap(right.end())) {
    run.problems.push_back(
        fmt::format("These temperatures can't cover the range: no rung samples the times near t = {}. Use "
                    "temperatures: auto.",
                    *gap));
  }
}

void Tuner::prepare_redraw(Snapshot& run) const {
  const RedrawCounts given = options_.redraw.value_or(RedrawCounts{1, 1, redraw_layout_[2]});
  std::array<double, 3> counts{1.0 * given.parent, 1.0 * given.offspring, 1.0 * given.survivors};
  const std::array<double, 3> largest = class_sizes(run.plan.ladder.t_max);
  for (std::size_t kind = 0; kind < counts.size(); ++kind) {
    if (counts[kind] <= largest[kind]) continue;
    run.notes.push_back(fmt::format("A redraw count of {} is cut to the size of its class, {}.", counts[kind],
                                    largest[kind]));
    counts[kind] = largest[kind];
  }
  run.plan.redraw_counts.assign(rungs(), counts);
  run.plan.long_start = options_.start == Start::long_history;
  run.plan.moves.assign(rungs(), redraw_moves);
}

void Tuner::describe_ends(Snapshot& run, const RightSurvey& right) const {
  if (right.wall() && right.wall() != support_.longest) {
    const std::string wall = fmt::format("None of {} histories that reached t = {} lasted longer",
                                         run.hazards.trials[right.end()], right.end());
    if (support_.endless) {
      run.problems.push_back(wall + ", though longer ones exist: they are too rare for this method.");
    } else {
      run.notes.push_back(wall + ", so the support is taken to end there.");
    }
  }
  if (range_.tails == Tails::right) return;
  if (run.ends.left == 0) {
    run.notes.emplace_back("The left tail is out of reach: hardly any history ends by t_max.");
  } else if (!run.left.reached_goal() || run.ends.left > run.left.end()) {
    run.notes.push_back(fmt::format(
        "The left tail is resolved down to t = {}. Shorter times are out of reach, or impossible.",
        run.ends.left));
  }
}

void Tuner::warm_up(Snapshot& run) const {
  if (redraws(run) && !options_.redraw) {
    for (int rung = 0; rung < rungs(); ++rung) {
      adapt_redraw_counts(run.plan.redraw_counts[rung], run.round.usage[rung],
                          class_sizes(run.plan.ladder.t_max));
    }
  }
  // The cost of a redraw follows its counts, so only the last round tells.
  balance(run, redraws(run) ? run.round.usage : run.measurements.usage, measuring_sweep);
  run.trace.tuning_moves = run.trace.moves_made;

  if (run.measurements.sweeps() <
      (redraws(run) ? fewest_redraw_rounds * redraw_round : fewest_warm_up_rounds))
    return;
  if (run.problems.empty() && run.share_of_trips(warm_up_trips) < 1) {
    const double effort = static_cast<double>(total_usage(run.measurements.usage).effort) / run.plan.ladders;
    if (effort < (redraws(run) ? redraw_patience : patience) * total_survey_effort(run)) return;
    run.problems.emplace_back(
        "The replicas are stuck: in a very long warm-up, hardly any crossed the range.");
  }
  run.measurements = {};
  begin_stage(run, Stage::sampling);
}

}  // namespace morantail
