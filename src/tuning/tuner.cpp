#include "tuning/tuner.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "tuning/calibration.hpp"
#include "tuning/ends.hpp"
#include "tuning/marks.hpp"
#include "tuning/placement.hpp"
#include "tuning/rounds.hpp"

namespace morantail {
namespace {

constexpr int first_moves = 32;  // any few will do: the second round is balanced
constexpr int pilot_sweeps = 2;  // of as many moves, which give 256 scores on 8 rungs
constexpr int round_growth = 8;  // a round adds an eighth to its stage
/// In ideal round trips. An ordinary survey of a deep range takes 50 to 100.
constexpr double overdue_trips = 120;
/// In powers of ten. A score's survey knows its depth to 0.15, however shallow that is.
constexpr double margin_of_score = 0.3;

}  // namespace

Tuner::Tuner(Range range, TemperingOptions options, Kernel kernel, int ranks)
    : range_(range),
      options_(std::move(options)),
      kernel_(std::move(kernel)),
      scouting_(range, kernel_.draws, options_.temperatures.empty() && options_.moves != Moves::redraw),
      ranks_(ranks) {}

Snapshot Tuner::start() const {
  Snapshot run;
  Plan& plan = run.plan;
  plan.tweaks = true;
  run.walkers.resize(rungs());
  run.trace.restart(rungs());
  if (kernel_.simulators.scored) {
    if (range_.tails != Tails::left) run.target = range_.t_max.value_or(infinity);
    plan.course = {.scored = true, .ceiling = run.target};
    plan.ladder.temperatures.assign(rungs(), infinity);
    plan.gauge.explored = 1;
    plan.edit_share = kernel_.simulators.size > 0 ? 1 : 0.5;
    plan.stride_bits = stride_bits_for(limits::rows, infinity);
    plan.moves.assign(rungs(), fewest_moves_with_score);
    run.stage = Stage::pilot;
    run.round_end = pilot_sweeps;
    return run;
  }
  const HazardSurvey survey(run.hazards, range_, kernel_.support);
  plan.course.w_max = survey.tail().w_max();
  plan.ladder = flat_ladder(survey.tail().profile(), rungs(), true);
  plan.gauge.home = survey.median();
  plan.moves.assign(rungs(), first_moves);
  run.round_end = 1;
  return run;
}

void Tuner::end_round(Snapshot& run) const {
  run.fractional = run.fractional || run.round.fractional;
  if (run.stage != Stage::warm_up) {
    run.survey_effort[run.stage == Stage::left_survey ? 0 : 1] += total_usage(run.round.usage).effort;
  }
  // A run of release 1.0 has only the counts that the tail was made from.
  if (run.stage == Stage::left_survey && run.right.depth.empty())
    run.right = HazardSurvey(run.hazards, range_, kernel_.support).tail();

  if (run.stage == Stage::pilot) {
    end_pilot(run);
  } else if (run.stage == Stage::right_survey) {
    run.plan.course.scored ? survey_score(run) : survey_steps(run);
  } else {
    run.stage == Stage::left_survey ? survey_left(run) : warm_up(run);
  }
  run.round = {};
  run.round_end = run.sweep + std::max<std::int64_t>(redraws(run) ? redraw_round : 1,
                                                     (run.sweep - run.stage_start) / round_growth);
}

void Tuner::end_scouting(Snapshot& run, Censuses parties) const {
  if (scouting_.learn(run, parties)) return;
  if (run.scouted_early && run.guidance.empty()) {
    run.scoutings = 0;
    run.stage = Stage::right_survey;
    run.problems.clear();
    return;
  }
  if (!run.guidance.empty()) run.depth = run.right.depth[run.right.end()] / std::numbers::ln10;
  begin_left_survey(run);
  run.round_end = run.sweep + (redraws(run) ? redraw_round : 1);
}

bool Tuner::starts_cold(const Snapshot& run) const {
  return run.seeks_rare_draws && !kernel_.rare_draws.empty() && options_.moves != Moves::redraw;
}

int Tuner::rungs() const { return replica_count(options_, range_.tails); }

void Tuner::end_pilot(Snapshot& run) const {
  place_first_marks(run);
  // Too many bins are refused now, and not after the survey, when a deepened run has replaced its file.
  if (run.target < infinity && range_.bin) axis_between(run.lowest, run.target, Scale::real, range_.bin);
  Plan& plan = run.plan;
  const double depth =
      range_.tails == Tails::left ? 0 : range_.depth.value_or(default_depth) + margin_of_score;
  run.upper = TailSurvey(plan.course.w_max + 2 - plan.gauge.home, depth * std::numbers::ln10, 0);
  if (range_.tails == Tails::left) run.upper.stop_at(plan.course.w_max + 2);
  if (run.target < infinity) aim_at_target(run);
  begin_stage(run, Stage::right_survey);
  plan_upper_round(run);
}

void Tuner::survey_steps(Snapshot& run) const {
  Plan& plan = run.plan;
  run.hazards.add(run.round, plan.course.w_max);
  run.survey_generations += total_usage(run.round.usage).generations;
  const HazardSurvey survey(run.hazards, range_, kernel_.support);
  const RightTail tail = survey.tail();
  run.depth = survey.known_depth() / std::numbers::ln10;
  plan.course.w_max = tail.w_max();
  plan.gauge.home = survey.median();
  plan.stride_bits = stride_bits_for(tail.w_max(), tail.depth.back());
  plan.ladder = flat_ladder(tail.profile(), rungs(), true);
  balance_alike(run, survey_sweep);
  // Where a guide is much needed, the survey is dear without it, and the scouts can finish its work.
  const double overdue = overdue_trips * tail.w_max() * tail.depth.back();
  const bool call_scouts = kernel_.simulators.guided && run.seeks_rare_draws && range_.tails != Tails::left &&
                           !run.scouted_early && static_cast<double>(run.survey_generations) > overdue;
  if (!survey.complete() && !call_scouts) return;
  run.scouted_early = !survey.complete();
  run.right = tail;
  begin_scouting(run);
}

void Tuner::survey_score(Snapshot& run) const {
  // Rounds stay short while the grid grows.
  if (survey_upper_tail(run)) run.stage_start = run.sweep;
  // Regrow has then carried the walkers into dead ends, as in a sum whose terms are used up.
  if (run.upper.is_lagging()) run.edit_effort = most_edit_effort;
  plan_upper_round(run);
}

void Tuner::plan_upper_round(Snapshot& run) const {
  Plan& plan = run.plan;
  if (run.upper.complete()) {
    const Course surveyed = plan.course;
    run.right = upper_tail(run);
    const Axis axis = axis_for(run, {range_.depth, range_.t_max, Tails::right, range_.bin}, kernel_.support);
    run.depth = run.right.depth.back() / std::numbers::ln10;
    plan.stride_bits = stride_bits_for(rows_of(run), run.right.depth.back());
    if (!ends_too_soon(run, range_, axis)) return begin_scouting(run);
    // The bins are so wide that the next one is needed, and the weights must lead there.
    plan.course = surveyed;
    run.target = std::nextafter(axis.ceiling(), infinity);
    aim_at_target(run);
  }
  const std::vector<double> profile = upper_profile(run);
  run.depth = profile.back() / std::numbers::ln10;
  plan.ladder = flat_ladder(profile, rungs(), true);
  plan.gauge.explored = plan.course.w_max + 1;
  plan.stride_bits = stride_bits_for(rows_of(run), profile.back());
  balance_alike(run, survey_sweep);
}

/// A function has no steps for a scout to walk; its edits meet rare draws themselves.
void Tuner::begin_scouting(Snapshot& run) const {
  if (!run.seeks_rare_draws || kernel_.simulators.size > 0 || range_.tails == Tails::left)
    return begin_left_survey(run);
  begin_stage(run, Stage::scouting);
}

void Tuner::begin_left_survey(Snapshot& run) const {
  if (range_.tails == Tails::right) return fix_ladder(run);
  Course& course = run.plan.course;
  // With t_max given there is no depth to match, so the left tail goes at least as deep as by default.
  const double depth = range_.depth.value_or(std::max(run.depth, default_depth));
  run.left = TailSurvey(run.plan.gauge.home, depth * std::numbers::ln10,
                        course.scored ? 0 : kernel_.support.shortest);
  if (course.scored) course.ceiling = course.marks.back();
  if (run.seeks_rare_draws) run.left.economise(!course.scored, depth * std::numbers::ln10);
  begin_stage(run, Stage::left_survey);
  if (run.left.complete()) return fix_ladder(run);
  run.walkers.assign(rungs(), {});
  if (starts_cold(run)) start_cold(run, kernel_, rungs());
  run.round = {};
  plan_left_round(run);
}

void Tuner::survey_left(Snapshot& run) const {
  run.left.add(pooled_counts(run.round.block.counts), run.round.arrivals(),
               run.plan.ladder.log_weights(0, run.plan.course.w_max));
  if (add_lower_marks(run)) run.stage_start = run.sweep;
  plan_left_round(run);
}

void Tuner::plan_left_round(Snapshot& run) const {
  Plan& plan = run.plan;
  // Where the first bin is known, nothing is gained by going further down within it.
  if (kernel_.support.lowest)
    run.left.stop_at(plan.course.w_of(axis_for(run, range_, kernel_.support).edge(1)));
  if (run.left.complete()) return fix_ladder(run);
  plan.ladder = flat_ladder(run.left.profile(plan.course.w_max), rungs(), false);
  plan.gauge.explored = plan.course.scored ? 1 : 0;
  plan.gauge.left_end = run.left.end();
  balance_alike(run, survey_sweep);
}

}  // namespace morantail
