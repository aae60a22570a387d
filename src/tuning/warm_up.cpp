// The tuner's last stages: it fixes the ladder, and lets the chains forget their start.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "tuning/calibration.hpp"
#include "tuning/ends.hpp"
#include "tuning/forecast.hpp"
#include "tuning/placement.hpp"
#include "tuning/rounds.hpp"
#include "tuning/tuner.hpp"

namespace morantail {
namespace {

/// Several ladders mean a rank for each rung. Neighbours then wait for each other after every sweep, and less
/// if it is long enough to average over the cost of its moves.
constexpr double sweep_of_many_ladders = 64;
/// For each rung. By then a walker has had several autocorrelation times.
constexpr double warm_up_trips = 0.5;
constexpr int fewest_warm_up_rounds = 4;  // for the moves in a sweep to settle
constexpr int fewest_redraw_rounds = 12;  // for the three counts to settle
/// A warm-up gives up after this many times the effort of the surveys.
constexpr double patience = 1e4;
constexpr double redraw_patience = 1e6;

double total_survey_effort(const Snapshot& run) {
  return static_cast<double>(run.survey_effort[0] + run.survey_effort[1]);
}

/// With a left part, the profile crosses 0 at the median.
std::vector<double> joined_profile(std::vector<double> right, const std::vector<double>& left) {
  if (left[1] == 0) return right;
  for (int t = 1; t < length(right); ++t) right[t] = left[t] + std::max(right[t] - std::numbers::ln2, 0.0);
  return right;
}

LogLaw surveyed_law(const RightTail& right, const std::vector<double>& left_log_p) {
  const std::vector<double>& depth = right.depth;
  std::vector<double> log_p(depth.size(), -infinity);
  const int last = right.wall > 0 ? right.end() : right.w_max() + 1;
  for (int t = 1; t < last; ++t) log_p[t] = std::log(-std::expm1(depth[t] - depth[t + 1])) - depth[t];
  log_p[last] = -depth[last];
  std::copy_n(left_log_p.begin(), std::min(left_log_p.size(), log_p.size()), log_p.begin());
  return LogLaw(log_p);
}

/// As many drawers as there is room for in the file.
void plan_drawers(Snapshot& run, double numbers_per_row) {
  Gauge& gauge = run.plan.gauge;
  // The histories of a count of steps are half as long as the longest, on average.
  const double bytes =
      sizeof(std::uint64_t) * numbers_per_row * rows_of(run) * (run.plan.course.scored ? 1.25 : 0.5);
  const double drawers = std::min<double>(std::floor(limits::specimen_bytes / bytes), limits::specimens);
  if (drawers > 0) gauge.bins_per_drawer = static_cast<int>(std::ceil(gauge.axis.bins / drawers));
  if (drawers < std::min(gauge.axis.bins, limits::specimens)) {
    run.notes.push_back(fmt::format("Histories are large, so at most {} are kept for replay.", drawers));
  }
}

}  // namespace

std::array<double, 3> Tuner::class_sizes(int rows) const {
  const auto size = [&](int kind) { return std::min(1.0 * kernel_.array_form.layout[kind] * rows, 1e9); };
  return {size(0), size(1), size(2)};
}

void Tuner::fix_ladder(Snapshot& run) const {
  Plan& plan = run.plan;
  fix_ends(run, range_, kernel_.support);
  options_.temperatures.empty() ? place_ladder(run) : adopt_given_ladder(run);
  describe_ends(run, range_, kernel_.support);
  balance_alike(run, survey_sweep);
  if (options_.moves == Moves::redraw) prepare_redraw(run);

  if (!run.guidance.empty()) run.guidance.depth = run.right.depth;
  plan.course.guidance = std::exchange(run.guidance, {});
  plan.course.tilt = std::exchange(run.tilt, {});
  plan.gauge.explored = 0;
  plan.gauge.by_cell = plan.course.scored || plan.guided();
  const std::array<int, 3>& layout = kernel_.array_form.layout;
  if (run.seeks_rare_draws) plan_drawers(run, redraws(run) ? layout[0] + layout[1] + layout[2] : 1);

  if (!options_.temperatures.empty() || redraws(run)) {
    run.walkers.assign(rungs(), {});
    run.trace.restart(rungs());
  }
  plan.swaps = true;
  plan.ladders = ladder_count(options_, rungs(), ranks_);
  run.walkers.resize(plan.slots());
  for (int slot = rungs(); slot < plan.slots(); ++slot) run.walkers[slot] = run.walkers[slot % rungs()];
  if (starts_cold(run) && plan.gauge.left_end > 0)
    start_cold(run, kernel_, rungs() - plan.ladder.rungs_toward(true));
  begin_stage(run, Stage::warm_up);
}

void Tuner::place_ladder(Snapshot& run) const {
  // Both surveys ran for a few dozen round trips, so their efforts tell which tail is the harder one.
  const double left_share =
      range_.tails == Tails::left ? 1 : static_cast<double>(run.survey_effort[0]) / total_survey_effort(run);
  const std::vector<double> profile =
      joined_profile(run.right.profile(), run.left.profile(run.right.w_max()));
  run.plan.ladder = place_rungs(profile, rungs(), left_share);
  run.plan.rate = critical_rate(profile);
}

void Tuner::adopt_given_ladder(Snapshot& run) const {
  const Course& course = run.plan.course;
  Gauge& gauge = run.plan.gauge;
  run.plan.ladder = {options_.temperatures, options_.clock};
  // A score is its own clock.
  for (int w = 1; w <= length(course.marks); ++w)
    run.plan.ladder.clock.push_back({w, course.marks[w - 1] - course.marks[0]});
  const LogLaw law = surveyed_law(run.right, run.left.log_p());
  const Forecast forecast(run.plan.ladder, law);
  if (gauge.left_end > 0) gauge.left_end = forecast.left_reach(gauge.left_end, gauge.home);
  if (gauge.left_end > run.right.end()) gauge.left_end = 0;
  if (const std::optional<int> gap = forecast.gap(gauge.right_end)) {
    run.problems.push_back(
        fmt::format("These temperatures can't cover the range: no rung samples the times near t = {:g}. Use "
                    "temperatures: auto.",
                    highest_at(course, *gap)));
  }
}

void Tuner::prepare_redraw(Snapshot& run) const {
  const RedrawCounts given = options_.redraw.value_or(RedrawCounts{1, 1, kernel_.array_form.layout[2]});
  std::array<double, 3> counts{1.0 * given.parent, 1.0 * given.offspring, 1.0 * given.survivors};
  const std::array<double, 3> largest = class_sizes(run.plan.course.w_max);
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

void Tuner::warm_up(Snapshot& run) const {
  if (redraws(run) && !options_.redraw) {
    for (int rung = 0; rung < rungs(); ++rung) {
      adapt_redraw_counts(run.plan.redraw_counts[rung], run.round.usage[rung],
                          class_sizes(run.plan.course.w_max));
    }
  }
  // Our own rungs are flat, and so hardly need their swaps.
  const bool flat = run.seeks_rare_draws && options_.temperatures.empty();
  // The cost of a redraw follows its counts, so only the last round tells.
  balance(run, redraws(run) ? run.round.usage : run.measurements.rest.usage,
          flat && run.plan.ladders > 1 ? sweep_of_many_ladders : measuring_sweep);
  run.trace.tuning_moves = run.trace.moves_made;

  if (run.measurements.sweeps() <
      (redraws(run) ? fewest_redraw_rounds * redraw_round : fewest_warm_up_rounds))
    return;
  const bool cold = starts_cold(run) && run.plan.gauge.left_end > 0;
  const auto has_been_home = [](const Walker& walker) { return walker.excursion.lowest > 0; };
  if (cold) run.warm_up_sweeps = run.measurements.sweeps();
  if (run.problems.empty() &&
      (run.share_of_trips(warm_up_trips) < 1 || (cold && !std::ranges::all_of(run.walkers, has_been_home)))) {
    const double effort =
        static_cast<double>(total_usage(run.measurements.rest.usage).effort) / run.plan.ladders;
    if (effort < (redraws(run) ? redraw_patience : patience) * total_survey_effort(run)) return;
    run.problems.emplace_back(
        "The replicas are stuck: in a very long warm-up, hardly any crossed the range.");
  }
  run.measurements = {};
  for (Walker& walker : run.walkers) walker.excursion.visits = {};
  begin_stage(run, Stage::sampling);
}

}  // namespace morantail
