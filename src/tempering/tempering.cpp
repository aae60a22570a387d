#include "tempering/tempering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "analysis/analyse.hpp"
#include "analysis/reconstruction.hpp"
#include "base/numeric.hpp"
#include "tempering/engine.hpp"
#include "tempering/verdict.hpp"

namespace morantail {
namespace {

/// A run that has its precision, and still a problem after this many round trips a rung, won't lose it.
constexpr double hopeless_trips = 100 * trusted_trips;

/// The precision is that of a sum over bins. Single bins are filled too, where that takes under 20 s or so.
constexpr double full_bin = 1000;
constexpr double most_effort_for_bins = 0x1p31;

/// The count that all but 1% of the sampled bins from the median on exceed.
double thinnest_bin(const Evidence& evidence, int home) {
  Histogram counts = pooled_counts(evidence.total());
  counts.pop_back();
  counts.erase(counts.begin(), counts.begin() + std::min(home, length(counts)));
  std::erase(counts, 0);
  if (counts.empty()) return full_bin;
  const auto thin = counts.begin() + length(counts) / 100;
  std::nth_element(counts.begin(), thin, counts.end());
  return static_cast<double>(*thin);
}

std::string awaited(const Snapshot& run) {
  if (run.stage == Stage::left_survey) return "short histories";
  if (run.stage != Stage::right_survey) return run.share_of_trips(trusted_trips) < 1 ? "round trips" : "";
  const HazardCounts& seen = run.hazards;
  int t = length(seen.trials) - 1;
  while (t > 0 && seen.trials[t] == 0) --t;
  if (t < 1 || seen.trials[t] > seen.deaths[t]) return "more long histories";
  return fmt::format("T > {} (none in {:.2g} tries)", t, static_cast<double>(seen.trials[t]));
}

}  // namespace

Worker tempering_worker(const Team& team, const Kernel& kernel, std::uint64_t seed,
                        const Interrupt& interrupt) {
  return [engine = std::make_shared<Engine>(team, kernel, seed, interrupt)](const Bytes& order) {
    return pack(engine->work(unpack<SegmentOrder>(order)));
  };
}

Tempering::Tempering(Crew& crew, const Kernel& kernel, const Range& range, const TemperingOptions& options,
                     StopRule stop)
    : crew_(crew),
      support_(kernel.support),
      families_per_generation_(kernel.families_per_generation),
      depth_(range.depth),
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
  return result.converged() ? !worth_filling_bins(*last_check_) : run_.share_of_trips(hopeless_trips) >= 1;
}

bool Tempering::worth_filling_bins(const Findings& found) const {
  const double count = thinnest_bin(found.evidence, run_.plan.home);
  const auto effort = static_cast<double>(total_usage(run_.measurements.usage).effort);
  const double wanted = std::min(full_bin, 10 / (*stop_.precision * *stop_.precision));
  return count < wanted && effort * full_bin / count <= most_effort_for_bins;
}

std::int64_t Tempering::advance(std::int64_t sweeps) {
  if (!crew_has_plan_) hand_out_plan();
  const SegmentOrder order{.first_sweep = run_.sweep,
                           .sweeps = std::min(sweeps, room()),
                           .measured = run_.measurements.sweeps(),
                           .sample_stride = run_.measurements.sample_stride()};
  SegmentReport segment;
  for (const Bytes& answer : crew_.ask([&](int /*rank*/) { return pack(order); })) {
    segment.append(unpack<SegmentReport>(answer));
  }
  if (segment.interrupted) return 0;

  run_.sweep += order.sweeps;
  run_.generations += segment.generations;
  run_.walkers = std::move(segment.walkers);
  run_.trace.extend(segment.trace, run_.plan.moves, order.sweeps);
  if (run_.stage >= Stage::warm_up) run_.measurements.add(segment, order.sweeps, run_.ends);
  if (run_.stage == Stage::sampling) return order.sweeps;
  run_.round += segment.harvest;
  if (run_.sweep == run_.round_end) {
    tuner_.end_round(run_);
    crew_has_plan_ = false;
  }
  return order.sweeps;
}

void Tempering::hand_out_plan() {
  const auto slot = [&](int rank) { return run_.walkers.begin() + run_.plan.first_slot(rank, crew_.size()); };
  crew_.ask([&](int rank) {
    return pack(SegmentOrder{run_.plan, {slot(rank), slot(rank + 1)}, run_.trace.moves_made, run_.sweep});
  });
  crew_has_plan_ = true;
}

/// A segment ends no later than its round, its block or the run.
std::int64_t Tempering::room() const {
  std::int64_t room =
      run_.stage == Stage::sampling ? std::numeric_limits<std::int64_t>::max() : run_.round_end - run_.sweep;
  if (run_.stage < Stage::warm_up) return room;
  if (stop_.units) room = std::min(room, *stop_.units - run_.measurements.sweeps());
  return std::min(room, run_.measurements.blocks.room());
}

Standing Tempering::standing() const {
  Standing standing{.tuning = run_.stage != Stage::sampling,
                    .t_max = run_.plan.ladder.t_max,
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
  const Ladder& ladder = run_.plan.ladder;
  Evidence evidence;
  evidence.t_max = ladder.t_max;
  evidence.theta = ladder.temperatures;
  for (int rung = 0; rung < ladder.size(); ++rung) evidence.log_weight.push_back(ladder.log_weights(rung));
  evidence.blocks = run_.measurements.blocks.packed();
  evidence.families_per_generation = families_per_generation_;
  for (const Sample& sample : run_.measurements.samples) evidence.add_to_scatter(sample);
  evidence.left_end = run_.ends.left;
  evidence.right_end = run_.ends.right;
  evidence.notes = run_.notes;
  return evidence;
}

Findings Tempering::findings() const {
  if (last_check_ && last_check_->diagnostics.sweeps == run_.measurements.sweeps()) return *last_check_;
  Findings found;
  if (run_.measurements.sweeps() > 0) {
    found.evidence = evidence();
    found.diagnostics = diagnose(run_, found.evidence);
    found.evidence.problems = mixing_problems(run_, found.diagnostics);
  }
  found.result = analyse(found.evidence, support_);
  const std::vector<double>& survival = found.result.log10_survival.value;
  const bool goes_on = !survival.empty() && pooled_counts(found.evidence.total()).back() > 0;
  if (depth_ && goes_on && survival.back() > -*depth_) {
    found.result.notes.push_back(fmt::format("The range ends at depth {:.2f}, short of the {:g} asked for.",
                                             -survival.back(), *depth_));
  }
  return found;
}

}  // namespace morantail
