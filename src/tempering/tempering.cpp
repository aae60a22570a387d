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

}  // namespace

Tempering::Tempering(Crew& crew, const Kernel& kernel, const Range& range, const TemperingOptions& options,
                     StopRule stop)
    : crew_(crew), stop_(stop), run_({range, options, kernel, crew.size()}) {}

/// A tighter rule never stops earlier than a looser one, which is what lets it extend a finished run.
bool Tempering::finished() {
  if (stop_.units && run_.measurements.sweeps() >= *stop_.units) return true;
  if (!stop_.precision || !run_.is_measuring() || !run_.measurements.blocks.at_check()) return false;
  if (!run_.setup().problems.empty()) return true;
  if (run_.share_of_trips(trusted_trips) < 1) return false;
  last_check_ = findings();
  const Result& result = last_check_->result;
  if (!(result.precision <= *stop_.precision)) return false;
  if (result.converged()) return !worth_filling_bins(*last_check_);
  return run_.share_of_trips(hopeless_trips) >= 1 && result.precision <= *stop_.precision / 2;
}

bool Tempering::worth_filling_bins(const Findings& found) const {
  const double count =
      thinnest_bin(found.evidence,
                   found.evidence.axis.bin_of(run_.plan().course.marks.highest_at(run_.plan().gauge.home)));
  const auto effort = static_cast<double>(total_usage(run_.measurements.rest.usage).effort);
  const double wanted = std::min(full_bin, 10 / (*stop_.precision * *stop_.precision));
  return count < wanted && effort * full_bin / count <= most_effort_for_bins;
}

std::int64_t Tempering::advance(std::int64_t sweeps) {
  const TemperingOrder scouts{.missions = run_.tuner.missions(), .heats = run_.tuner.heats()};
  if (!scouts.missions.empty() || !scouts.heats.empty()) return send_scouts(scouts) ? 1 : 0;
  if (!crew_has_plan_) hand_out_plan();
  const Measurements& measured = run_.measurements;
  const Segment segment{run_.sweep, std::min(sweeps, room()), measured.sweeps(), measured.sample_stride(),
                        run_.has_ladder() ? measured.blocks.block_length() : 0};
  TemperingReport report =
      gather(run_.plan().slots(), [&](int /*rank*/) { return TemperingOrder{.segment = segment}; });
  if (report.interrupted) return 0;
  take_in(std::move(report), segment);
  return segment.sweeps;
}

void Tempering::take_in(TemperingReport report, const Segment& segment) {
  run_.sweep += segment.sweeps;
  run_.generations += report.generations;
  run_.walkers = std::move(report.walkers);
  run_.trace.extend(report.trace, run_.plan().moves, segment.sweeps);
  if (run_.has_ladder()) {
    Measurements& measured = run_.measurements;
    for (const Block& block : report.blocks) measured.blocks.add(block, measured.blocks.room());
    measured.add(report.tally, report.samples, segment.measured + segment.sweeps - measured.sweeps(),
                 run_.plan().gauge);
    report.tally.block = {};
    report.tally.specimens.clear();
  }
  const Tuner::Phase before = run_.tuner.phase();
  if (run_.tuner.swept(report.tally, segment.sweeps, run_.walkers)) follow_tuner(before);
}

/// After the tuner has changed the plan.
void Tempering::follow_tuner(Tuner::Phase before) {
  crew_has_plan_ = false;
  if (before == Tuner::Phase::warming_up) run_.trace.tuning_moves = run_.trace.moves_made;
  if (run_.tuner.phase() == before) return;
  if (!run_.is_measuring()) {
    // Walkers that begin afresh on a ladder or with a move of the user's are traced from their start.
    if (!brief().options.temperatures.empty() || brief().redraws()) run_.trace.restart(brief().rungs());
    return;
  }
  run_.measurements = {};
  for (Walker& walker : run_.walkers) walker.excursion.visits = {};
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

bool Tempering::send_scouts(const TemperingOrder& all) {
  const int ranks = std::min(scouting_parties, crew_.size());
  const auto share = [&](const auto& parties, int rank) {
    const auto first = [&](int of) { return parties.begin() + of * length(parties) / ranks; };
    return std::vector(first(rank), first(rank + 1));
  };
  const TemperingReport report = gather(ranks, [&](int rank) {
    return TemperingOrder{.missions = share(all.missions, rank), .heats = share(all.heats, rank)};
  });
  if (report.interrupted) return false;
  run_.generations += report.generations;
  all.heats.empty() ? run_.tuner.scouted(report.censuses, run_.walkers)
                    : run_.tuner.heated(report.finds, run_.walkers);
  follow_tuner(Tuner::Phase::exploring);
  return true;
}

void Tempering::hand_out_plan() {
  const auto slot = [&](int rank) {
    return run_.walkers.begin() + run_.plan().first_slot(rank, crew_.size());
  };
  gather(run_.plan().slots(), [&](int rank) {
    return TemperingOrder{
        Share{run_.plan(), {slot(rank), slot(rank + 1)}, run_.trace.moves_made, run_.sweep}};
  });
  crew_has_plan_ = true;
}

/// A segment ends no later than its round, the next check or the run. Blocks merge only at a check.
std::int64_t Tempering::room() const {
  std::int64_t room = run_.tuner.room();
  if (!run_.has_ladder()) return room;
  if (stop_.units) room = std::min(room, *stop_.units - run_.measurements.sweeps());
  const BlockSeries& blocks = run_.measurements.blocks;
  const std::int64_t between_checks = BlockSeries::fewest / 4 * blocks.block_length();
  return std::min(room, between_checks - blocks.units() % between_checks);
}

Standing Tempering::standing() const {
  Standing standing{.tuning = !run_.is_measuring(),
                    .w_max = run_.plan().w_max(),
                    .units = run_.measurements.sweeps(),
                    .depth = run_.setup().depth,
                    .waiting_for = run_.has_ladder() && run_.share_of_trips(trusted_trips) >= 1
                                       ? ""
                                       : run_.tuner.awaited()};
  if (standing.tuning) return standing;
  const auto sweeps = static_cast<double>(run_.measurements.sweeps());
  // Until there is an analysis, the round trips tell the precision roughly.
  const double trips = run_.share_of_trips(1) * run_.plan().ladder.rungs_toward(true) * run_.plan().ladders;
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
  const Plan& plan = run_.plan();
  const Marks& marks = plan.course.marks;
  const Measurements& measured = run_.measurements;
  Evidence evidence;
  evidence.axis = marks.scored ? plan.gauge.axis : Axis{marks.w_max};
  evidence.theta = plan.ladder.temperatures;
  evidence.recorder = brief().kernel.recorder;
  for (const Sample& sample : measured.samples) evidence.add_to_scatter(sample);
  evidence.specimens = measured.rest.specimens;
  evidence.roots = static_cast<double>(measured.rest.roots);
  evidence.notes = run_.setup().notes;
  find_end_bins(evidence, plan, brief().range.tails);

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
  return marks.scored ? evidence : rebinned(std::move(evidence), plan.gauge.axis);
}

Findings Tempering::findings() const {
  if (last_check_ && last_check_->diagnostics.sweeps == run_.measurements.sweeps()) return *last_check_;
  Findings found;
  if (run_.measurements.sweeps() > 0) {
    found.evidence = evidence();
    found.diagnostics = diagnose(run_, found.evidence);
    found.evidence.problems = mixing_problems(run_, found.diagnostics);
  }
  const Support& support = brief().kernel.support;
  const Range& range = brief().range;
  found.result = analyse(found.evidence, support);
  for (const std::string& problem : coverage_problems(run_, found.result, found.evidence, support)) {
    found.evidence.problems.push_back(problem);
    found.result.problems.push_back(problem);
  }
  const std::vector<double>& survival = found.result.log10_survival.value;
  const bool goes_on = !survival.empty() && pooled_counts(found.evidence.total().counts).back() > 0;
  if (range.depth && range.tails != Tails::left && goes_on && survival.back() > -*range.depth) {
    found.result.notes.push_back(fmt::format("The range ends at depth {:.2f}, short of the {:g} asked for.",
                                             -survival.back(), *range.depth));
  }
  if (const std::optional<std::string> gaps = describe_gaps(found.result))
    found.result.notes.push_back(*gaps);
  return found;
}

}  // namespace morantail
