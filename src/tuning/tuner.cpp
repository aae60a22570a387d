#include "tuning/tuner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "tuning/calibration.hpp"
#include "tuning/ends.hpp"
#include "tuning/forecast.hpp"
#include "tuning/marks.hpp"
#include "tuning/placement.hpp"

namespace morantail {
namespace {

/// A swap across ranks replays a history, so sweeps are measured in histories: that is then a sixteenth of
/// the cost. A survey needs short ones.
constexpr double survey_sweep = 4;
constexpr double measuring_sweep = 16;
/// Several ladders mean a rank for each rung. Neighbours then wait for each other after every sweep, and less
/// if it is long enough to average over the cost of its moves.
constexpr double sweep_of_many_ladders = 64;
constexpr int fewest_rows_for_sweeps = 128;  // below this, a message costs more than a replay

constexpr int first_moves = 32;              // any few will do: the second round is balanced
constexpr int fewest_moves = 8;              // so that drawing the rails anew is not most of a sweep
constexpr int fewest_moves_with_score = 64;  // an edit changes a score by little
constexpr int pilot_sweeps = 2;              // of as many moves, which give 256 scores on 8 rungs
constexpr int redraw_moves = 32;             // about ten of each class
constexpr int redraw_round = 10;             // sweeps that measure three acceptance rates to 5%
constexpr int round_growth = 8;              // a round adds an eighth to its stage

/// For each rung. By then a walker has had several autocorrelation times.
constexpr double warm_up_trips = 0.5;
constexpr int fewest_warm_up_rounds = 4;  // for the moves in a sweep to settle
constexpr int fewest_redraw_rounds = 12;  // for the three counts to settle

/// In ideal round trips. An ordinary survey of a deep range takes 50 to 100.
constexpr double overdue_trips = 120;
/// In powers of ten. A score's survey knows its depth to 0.15, however shallow that is.
constexpr double margin_of_score = 0.3;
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

/// About the most rows of a history.
int rows_of(const Snapshot& run) {
  if (!run.plan.course.scored) return run.plan.course.w_max;
  int rows = 1;
  for (const Walker& walker : run.walkers) rows = std::max(rows, length(walker.keys));
  return rows;
}

void balance(Snapshot& run, const std::vector<Usage>& usage, double sweep) {
  Plan& plan = run.plan;
  const double generations = sweep * std::max(rows_of(run), fewest_rows_for_sweeps);
  plan.moves = redraws(run) ? balance_moves(usage, 0, redraw_moves)
                            : balance_moves(usage, generations,
                                            plan.course.scored ? fewest_moves_with_score : fewest_moves);
  if (plan.edit_share > 0 && plan.edit_share < 1 && usage.back().edits < usage.back().moves())
    plan.edit_share = balance_edits(usage.back(), run.edit_effort);
}

/// In a survey all rungs are alike, and are treated alike.
void balance_alike(Snapshot& run, double sweep) {
  if (run.round.usage.empty()) return;
  balance(run, std::vector<Usage>(run.plan.ladder.size(), total_usage(run.round.usage)), sweep);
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

/// Short histories with and without rare draws can be like two phases, with hardly a way between them. So
/// every other walker of the first rungs starts full of rare rows. If that phase counts, it holds them for
/// long, and the run learns how long it must be.
void start_cold(Snapshot& run, const Kernel& kernel, int rungs) {
  constexpr int cold_rows = 64;
  const RareProposals proposals(kernel);
  for (int rung = 0; rung < rungs; rung += 2) {
    Row random(run.sweep * limits::replicas + rung);
    Walker& walker = run.walkers[rung] = {Keys(cold_rows), not_a_number, {}};
    std::ranges::generate(walker.keys, [&] { return proposals.draw(random); });
  }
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

std::array<double, 3> Tuner::class_sizes(int rows) const {
  const auto size = [&](int kind) { return std::min(1.0 * kernel_.array_form.layout[kind] * rows, 1e9); };
  return {size(0), size(1), size(2)};
}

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
