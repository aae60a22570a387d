#include "tempering/tempering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "analysis/analyse.hpp"
#include "analysis/weigh.hpp"
#include "base/numeric.hpp"
#include "tempering/verdict.hpp"
#include "tuning/ends.hpp"

namespace morantail {
namespace {

/// A run that has twice its precision, and still a problem after this many round trips a rung, won't lose it.
constexpr double hopeless_trips = 100 * trusted_trips;

/// The precision is that of a sum over bins. Single bins are filled too, where that takes under 20 s or so.
constexpr double full_bin = 1000;
constexpr double most_effort_for_bins = 0x1p31;

/// The count that all but 1% of the sampled bins from the median on exceed.
double thinnest_bin(const Evidence& evidence, int home) {
  Histogram counts = pooled_counts(evidence.total().counts);
  counts.pop_back();
  counts.erase(counts.begin(), counts.begin() + std::min(home, length(counts)));
  std::erase(counts, 0);
  if (counts.empty()) return full_bin;
  const auto thin = counts.begin() + length(counts) / 100;
  std::nth_element(counts.begin(), thin, counts.end());
  return static_cast<double>(*thin);
}

std::string awaited(const Snapshot& run) {
  if (run.stage == Stage::pilot) return "the first scores";
  if (run.stage == Stage::scouting) return "the scouts";
  if (run.stage == Stage::left_survey) return run.plan.course.scored ? "low scores" : "short histories";
  if (run.stage == Stage::right_survey && run.plan.course.scored) return "high scores";
  if (run.stage != Stage::right_survey) return run.share_of_trips(trusted_trips) < 1 ? "round trips" : "";
  const HazardCounts& seen = run.hazards;
  int t = length(seen.trials) - 1;
  while (t > 0 && seen.trials[t] == 0) --t;
  if (t < 1 || seen.trials[t] > seen.deaths[t]) return "more long histories";
  return fmt::format("T > {} (none in {:.2g} tries)", t, static_cast<double>(seen.trials[t]));
}

}  // namespace

Tempering::Tempering(Crew& crew, const Kernel& kernel, const Range& range, const TemperingOptions& options,
                     StopRule stop)
    : crew_(crew),
      support_(kernel.support),
      recorder_(kernel.recorder),
      range_(range),
      stop_(stop),
      tuner_(range, options, kernel, crew.size()),
      run_(tuner_.start()) {}

/// A tighter rule never stops earlier than a looser one, which is what lets it extend a finished run.
bool Tempering::finished() {
  if (stop_.units && run_.measurements.sweeps() >= *stop_.units) return true;
  if (!stop_.precision || run_.stage != Stage::sampling || !run_.measurements.blocks.at_check()) return false;
  if (!run_.problems.empty()) return true;
  if (run_.share_of_trips(trusted_trips) < 1) return false;
  last_check_ = findings();
  const Result& result = last_check_->result;
  if (!(result.precision <= *stop_.precision)) return false;
  if (result.converged()) return !worth_filling_bins(*last_check_);
  return run_.share_of_trips(hopeless_trips) >= 1 &&
         (result.precision <= *stop_.precision / 2 || !run_.seeks_rare_draws);
}

bool Tempering::worth_filling_bins(const Findings& found) const {
  const double count = thinnest_bin(
      found.evidence, found.evidence.axis.bin_of(highest_at(run_.plan.course, run_.plan.gauge.home)));
  const auto effort = static_cast<double>(total_usage(run_.measurements.rest.usage).effort);
  const double wanted = std::min(full_bin, 10 / (*stop_.precision * *stop_.precision));
  return count < wanted && effort * full_bin / count <= most_effort_for_bins;
}

std::int64_t Tempering::advance(std::int64_t sweeps) {
  if (run_.stage == Stage::scouting) return send_scouts() ? 1 : 0;
  if (!crew_has_plan_) hand_out_plan();
  Measurements& measured = run_.measurements;
  const Segment segment{run_.sweep, std::min(sweeps, room()), measured.sweeps(), measured.sample_stride(),
                        run_.stage < Stage::warm_up ? 0 : measured.blocks.block_length()};
  TemperingReport report =
      gather(run_.plan.slots(), [&](int /*rank*/) { return TemperingOrder{.segment = segment}; });
  if (report.interrupted) return 0;

  run_.sweep += segment.sweeps;
  run_.generations += report.generations;
  run_.walkers = std::move(report.walkers);
  run_.trace.extend(report.trace, run_.plan.moves, segment.sweeps);
  if (run_.stage < Stage::warm_up) {
    run_.round += report.tally;
  } else {
    if (run_.stage == Stage::warm_up) add_to(run_.round.usage, report.tally.usage);
    for (const Block& block : report.blocks) measured.blocks.add(block, measured.blocks.room());
    measured.add(std::move(report.tally), report.samples,
                 segment.measured + segment.sweeps - measured.sweeps(), run_.plan.gauge);
  }
  if (run_.stage != Stage::sampling && run_.sweep == run_.round_end) {
    tuner_.end_round(run_);
    crew_has_plan_ = false;
  }
  return segment.sweeps;
}

TemperingReport Tempering::gather(int tasks, const std::function<TemperingOrder(int rank)>& order_for) {
  const int ranks = std::min(tasks, crew_.size());
  const std::vector<Bytes> answers = crew_.ask(ranks, [&](int rank) {
    TemperingOrder order = order_for(rank);
    order.ranks = ranks;
    return pack(order);
  });
  return unpack<TemperingReport>(answers.front());
}

bool Tempering::send_scouts() {
  const std::vector<Mission> missions = tuner_.missions(run_);
  const int ranks = std::min(length(missions), crew_.size());
  const auto first = [&](int rank) { return rank * length(missions) / ranks; };
  const TemperingReport report = gather(ranks, [&](int rank) {
    return TemperingOrder{.missions = {missions.begin() + first(rank), missions.begin() + first(rank + 1)},
                          .first_party = std::int64_t{run_.scoutings} * length(missions) + first(rank)};
  });
  if (report.interrupted) return false;
  run_.generations += report.generations;
  tuner_.end_scouting(run_, report.censuses);
  return true;
}

void Tempering::hand_out_plan() {
  const auto slot = [&](int rank) { return run_.walkers.begin() + run_.plan.first_slot(rank, crew_.size()); };
  gather(run_.plan.slots(), [&](int rank) {
    return TemperingOrder{Share{run_.plan, {slot(rank), slot(rank + 1)}, run_.trace.moves_made, run_.sweep}};
  });
  crew_has_plan_ = true;
}

/// A segment ends no later than its round, the next check or the run. Blocks merge only at a check.
std::int64_t Tempering::room() const {
  std::int64_t room =
      run_.stage == Stage::sampling ? std::numeric_limits<std::int64_t>::max() : run_.round_end - run_.sweep;
  if (run_.stage < Stage::warm_up) return room;
  if (stop_.units) room = std::min(room, *stop_.units - run_.measurements.sweeps());
  const BlockSeries& blocks = run_.measurements.blocks;
  const std::int64_t between_checks = BlockSeries::fewest / 4 * blocks.block_length();
  return std::min(room, between_checks - blocks.units() % between_checks);
}

Standing Tempering::standing() const {
  Standing standing{.tuning = run_.stage != Stage::sampling,
                    .w_max = run_.plan.course.w_max,
                    .units = run_.measurements.sweeps(),
                    .depth = run_.depth,
                    .waiting_for = awaited(run_)};
  if (standing.tuning) return standing;
  const auto sweeps = static_cast<double>(run_.measurements.sweeps());
  // Until there is an analysis, the round trips tell the precision roughly.
  const double trips = run_.share_of_trips(1) * run_.plan.ladder.rungs_toward(true) * run_.plan.ladders;
  standing.precision = last_check_
                           ? last_check_->result.precision *
                                 std::sqrt(static_cast<double>(last_check_->diagnostics.sweeps) / sweeps)
                       : trips > 0 && trips < infinity ? std::sqrt(2 / trips)
                                                       : not_a_number;
  if (stop_.precision) {
    standing.fraction_done =
        std::min(std::pow(*stop_.precision / standing.precision, 2), run_.share_of_trips(trusted_trips));
  }
  if (stop_.units)
    standing.fraction_done = std::fmax(standing.fraction_done, sweeps / static_cast<double>(*stop_.units));
  return standing;
}

Evidence Tempering::evidence() const {
  const Plan& plan = run_.plan;
  const Course& course = plan.course;
  const Measurements& measured = run_.measurements;
  Evidence evidence;
  evidence.axis = course.scored ? plan.gauge.axis : Axis{course.w_max};
  evidence.theta = plan.ladder.temperatures;
  evidence.recorder = recorder_;
  for (const Sample& sample : measured.samples) evidence.add_to_scatter(sample);
  evidence.specimens = measured.rest.specimens;
  if (run_.seeks_rare_draws) evidence.roots = static_cast<double>(measured.rest.roots);
  evidence.notes = run_.notes;
  find_end_bins(evidence, run_, range_.tails);

  std::vector<Rung> rungs;
  while (length(rungs) < plan.ladder.size()) rungs.push_back(plan.rung(length(rungs)));
  if (plan.gauge.by_cell) {
    if (measured.rest.fractional) evidence.axis.scale = Scale::real;
    weigh_cells(evidence, measured.blocks.packed(), evidence.axis.width, [&](int rung, const Cell& cell) {
      return rungs[rung].log_weight_of({.w = cell.w,
                                        .level = plan.guided() ? cell.level : cell.w,
                                        .log_ratio = cell.exponent * std::numbers::ln2});
    });
  } else {
    for (Rung& rung : rungs) evidence.log_weight.push_back(std::move(rung.log_weight));
    evidence.blocks = measured.blocks.packed();
  }
  return course.scored ? evidence : rebinned(std::move(evidence), plan.gauge.axis);
}

Findings Tempering::findings() const {
  if (last_check_ && last_check_->diagnostics.sweeps == run_.measurements.sweeps()) return *last_check_;
  Findings found;
  if (run_.measurements.sweeps() > 0) {
    found.evidence = evidence();
    found.diagnostics = diagnose(run_, found.evidence);
    found.evidence.problems = mixing_problems(run_, found.diagnostics);
  }
  Support support = support_;
  // A run of release 1.0 ends as it would have, with a note that it lacks this check.
  support.power_law_factor = support.power_law_factor && run_.seeks_rare_draws;
  found.result = analyse(found.evidence, support);
  for (const std::string& problem : coverage_problems(run_, found.result, found.evidence, support_)) {
    found.evidence.problems.push_back(problem);
    found.result.problems.push_back(problem);
  }
  const std::vector<double>& survival = found.result.log10_survival.value;
  const bool goes_on = !survival.empty() && pooled_counts(found.evidence.total().counts).back() > 0;
  if (range_.depth && range_.tails != Tails::left && goes_on && survival.back() > -*range_.depth) {
    found.result.notes.push_back(fmt::format("The range ends at depth {:.2f}, short of the {:g} asked for.",
                                             -survival.back(), *range_.depth));
  }
  if (run_.seeks_rare_draws) {
    if (const std::optional<std::string> gaps = describe_gaps(found.result))
      found.result.notes.push_back(*gaps);
  } else {
    found.result.notes.emplace_back(
        "Release 1.0 began this run, so it lacks the checks for rare draws and for a δ that has not settled. "
        "--overwrite starts one that has them.");
  }
  return found;
}

}  // namespace morantail
