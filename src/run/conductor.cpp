#include "run/conductor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <thread>

#include "base/version.hpp"
#include "config/emit.hpp"
#include "morantail/error.hpp"
#include "run/audit.hpp"
#include "run/footprint.hpp"
#include "tempering/tempering.hpp"

namespace morantail {
namespace {

/// A stop loses the segment that it interrupts, so segments are kept about this short.
constexpr double segment_seconds = 0.25;
/// A quick run, or a quick refusal, is over before this and writes no checkpoint.
constexpr double first_checkpoint_seconds = 1;
constexpr int most_failed_saves = 3;
/// Between tries at the last save. Two such pauses fit into a batch system's notice.
constexpr double retry_seconds = 5;

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::optional<std::string> advice_on_ranks(const Plan& plan, int ranks) {
  const int slots = plan.slots();
  if (slots % ranks == 0) return std::nullopt;
  if (ranks > slots) {
    return fmt::format(
        "{} of the {} ranks are idle, as there are {} replicas in all. Use {} ranks, or for a new run a "
        "multiple of {} with tempering.ladders: auto.",
        ranks - slots, ranks, slots, slots, plan.ladder.size());
  }
  int better = ranks;
  while (slots % better != 0) ++better;
  return fmt::format(
      "{} ranks can't share {} replicas evenly, so some are idle part of the time. {} ranks would.", ranks,
      slots, better);
}

std::string ladder_text(const Plan& plan, Tails tails) {
  const Ladder& ladder = plan.ladder;
  return ladder_to_yaml(plan.w_max(), ladder.rungs_toward(true) < ladder.size() ? tails : Tails::right,
                        ladder.temperatures, ladder.clock);
}

}  // namespace

Conductor::Conductor(Crew& crew, Job job, const Callbacks& callbacks,
                     const detail::SimulatorFactory& user_process, Checkpoint checkpoint)
    : crew_(crew),
      job_(std::move(job)),
      callbacks_(callbacks),
      checkpoint_(std::move(checkpoint)),
      kernel_(kernel_for(job_.settings, user_process, checkpoint_.kernel)),
      sampler_(sampler_for(job_.settings, kernel_, crew)) {
  checkpoint_.kernel = kernel_.name;
}

void Conductor::resume(const StoredRun& stored, bool afresh) {
  if (!afresh) stored.restore(*sampler_);
  earlier_cpu_seconds_ = stored.report.cpu_seconds;
  resumed_ = true;
}

Conclusion Conductor::conduct() {
  try {
    const Ending ending = sample(true);
    const std::chrono::duration<double> retry(
        std::min(retry_seconds, job_.settings.output.checkpoint_seconds));
    for (;; std::this_thread::sleep_for(retry)) {
      if (auto report = try_to_write(ending == Ending::finished)) return {ending, std::move(*report)};
    }
  } catch (const InputError&) {
    // Tuning has found the settings impossible. Its file would only stand in the way of better ones.
    std::error_code ignored;
    if (has_written_ && !resumed_ && plan() == nullptr) std::filesystem::remove(job_.output, ignored);
    throw;
  }
}

std::pair<Ending, Findings> Conductor::rehearse() {
  resumed_ = true;  // there is a file, which a lack of time leaves as it was
  const Ending ending = sample(false);
  return {ending, sampler_->findings()};
}

Ending Conductor::sample(bool saves) {
  crew_.hire(pack(Assignment{to_yaml(job_.settings), kernel_.name, checkpoint_.deepenings, seconds_left()}));
  const double interval = job_.settings.output.checkpoint_seconds;
  double checkpoint_after = std::min(interval, resumed_ ? interval : first_checkpoint_seconds);
  Clock::time_point last_checkpoint = Clock::now();
  std::int64_t units = 1;
  while (!sampler_->finished()) {
    if (saves && seconds_since(last_checkpoint) >= checkpoint_after) {
      try_to_write(false);
      last_checkpoint = Clock::now();
      checkpoint_after = interval;
    }
    const Clock::time_point start = Clock::now();
    const std::int64_t done = sampler_->advance(units);
    if (done == 0) return interruption();
    job_.must_advance = false;
    const double seconds = seconds_since(start);
    const double fitting = static_cast<double>(done) * std::min(segment_seconds, interval) / seconds;
    units = std::llround(std::clamp(fitting, 1.0, std::min(4 * static_cast<double>(units), 1e12)));
    review(sampler_->standing());
  }
  return Ending::finished;
}

Ending Conductor::interruption() const {
  if (seconds_left().value_or(1) > 0) return Ending::signal;
  if (job_.must_advance) {
    const std::string fault = fmt::format(
        "stop.wall_time is too short for one {} of {}, so the run gets no further; allow more time",
        job_.settings.method == Method::direct ? "sample" : "sweep", job_.output.string());
    if (resumed_) throw InputError(fault);
    callbacks_.message("warning: " + fault);  // a new run has at least made its file
  }
  return Ending::wall_time;
}

void Conductor::review(const Standing& standing) {
  if (standing.w_max > w_max_checked_ && job_.settings.method == Method::tempering) {
    require_memory(estimate_footprint(job_.settings, crew_.size(), w_max_checked_ = standing.w_max));
  }
  if (plan() != nullptr && !std::exchange(advised_, true)) {
    if (const auto advice = advice_on_ranks(*plan(), crew_.size())) callbacks_.message(*advice);
  }
  callbacks_.progress({standing.tuning ? Status::tuning : Status::sampling, standing.depth,
                       standing.precision, time_to_finish(standing), standing.waiting_for});
}

std::optional<double> Conductor::time_to_finish(const Standing& standing) {
  if (standing.tuning) return std::nullopt;
  if (!measuring_since_) measuring_since_ = {Clock::now(), standing.units};
  const auto done_here = static_cast<double>(standing.units - measuring_since_->second);
  if (done_here == 0 || !(standing.fraction_done > 0)) return std::nullopt;
  const double to_do = static_cast<double>(standing.units) * std::max(1 / standing.fraction_done - 1, 0.0);
  return to_do * seconds_since(measuring_since_->first) / done_here;
}

const Plan* Conductor::plan() const {
  const auto* tempering = dynamic_cast<const Tempering*>(sampler_.get());
  return tempering != nullptr ? tempering->plan() : nullptr;
}

std::optional<double> Conductor::seconds_left() const {
  if (!job_.settings.stop.wall_seconds) return std::nullopt;
  return *job_.settings.stop.wall_seconds - seconds_since(job_.started);
}

/// A full disk or a stalled server may recover. An output that has never worked is unlikely to.
std::optional<Report> Conductor::try_to_write(bool finished) {
  try {
    Report report = write(finished);
    failed_saves_ = 0;
    return report;
  } catch (const std::runtime_error& error) {
    if (!has_written_ || ++failed_saves_ == most_failed_saves) throw;
    callbacks_.message(fmt::format("warning: {}; will try again", error.what()));
    return std::nullopt;
  }
}

Report Conductor::write(bool finished) {
  Findings found = sampler_->findings();
  // A sound run takes over even if it disagrees with the shallower one, which can then no longer be trusted.
  if (standing_ && finished &&
      (found.result.converged() || standing_->report.status != Status::finished ||
       !standing_->report.result.converged()))
    standing_.reset();
  // A deeper run is the audit of what it takes over.
  if (finished && found.result.converged() && checkpoint_.pooled && !checkpoint_.pooled_audited &&
      plan() != nullptr) {
    if (fails_audit(*checkpoint_.pooled, found.evidence, found.result, kernel_.support))
      checkpoint_.set_aside = std::exchange(checkpoint_.pooled, std::nullopt);
    checkpoint_.pooled_audited = true;
  }
  found = with_pooled(std::move(found), checkpoint_, kernel_.support);
  Settings recorded = job_.settings;
  Report report;
  if (const Plan* fixed = plan()) {
    recorded.tempering.ladders = fixed->ladders;
    recorded.range.bin = fixed->gauge.axis.width;
    // The clock of a score runs over its marks, which a configuration can't give.
    if (!fixed->course.marks.scored) report.ladder = ladder_text(*fixed, recorded.range.tails);
  }
  // Simple sampling widens its bins as it sees more.
  if (finished && job_.settings.method == Method::direct) recorded.range.bin = found.evidence.axis.width;
  report.continues_file = resumed_ || has_written_;
  report.version = version();
  report.status = finished                      ? Status::finished
                  : sampler_->standing().tuning ? Status::tuning
                                                : Status::sampling;
  report.config = to_yaml(recorded);
  report.result = std::move(found.result);
  report.diagnostics = std::move(found.diagnostics);
  report.generations = checkpoint_.pooled_generations + sampler_->generations();
  report.cpu_seconds = earlier_cpu_seconds_ + crew_.cpu_seconds();
  if (standing_) {
    standing_->write_with(job_.output, report, record_of(checkpoint_, sampler_.get()));
  } else {
    write_run(job_.output, report, found.evidence, record_of(checkpoint_, sampler_.get()));
  }
  has_written_ = true;
  return report;
}

}  // namespace morantail
