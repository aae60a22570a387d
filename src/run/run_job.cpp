#include "run/run_job.hpp"

#include <fmt/format.h>

#include "analysis/analyse.hpp"
#include "config/configuration.hpp"
#include "config/resume.hpp"
#include "format/output_claim.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"
#include "run/audit.hpp"
#include "run/conductor.hpp"
#include "run/exact_report.hpp"
#include "run/footprint.hpp"
#include "tuning/too_deep.hpp"

namespace morantail {
namespace {

std::unique_ptr<StoredRun> read_for_resume(const std::filesystem::path& path) {
  try {
    ResultFile file = read_result_file(path);
    if (file.report.merged_from.empty()) return std::make_unique<StoredRun>(std::move(file), path.string());
    throw InputError(fmt::format("{}: this is a merge of runs, which can't be resumed", path.string()));
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}. It is left as it is: choose another output, or give --overwrite", error.what()));
  }
}

bool same_goal(const Stop& a, const Stop& b) {
  return a.precision == b.precision && a.sweeps == b.sweeps && a.samples == b.samples;
}

Conclusion start(Crew& crew, Job job, const Callbacks& callbacks,
                 const detail::SimulatorFactory& user_process, const std::string& kernel) {
  if (job.settings.method == Method::exact) {
    Report report = exact_report(job.settings, callbacks);
    report.continues_file = !job.overwrite;
    write_run(job.output, report, {}, record_of({}));
    return {Ending::finished, report};
  }
  if (!job.settings.seed) job.settings.seed = random_seed();
  return Conductor(crew, std::move(job), callbacks, user_process, {kernel}).conduct();
}

/// The weights of a ladder can't change under its counts, so a new run is tuned, and pooled with the old one.
Checkpoint deepened(const StoredRun& stored, const Settings& settings, const Callbacks& callbacks,
                    const detail::SimulatorFactory& user_process, const std::string& kernel) {
  const bool has_measured = stored.report.status != Status::tuning;
  const Kernel deeper = kernel_for(settings, user_process, kernel);
  Checkpoint checkpoint{deeper.name, stored.evidence(), stored.checkpoint.deepenings + (has_measured ? 1 : 0),
                        stored.report.generations};
  if (is_users_process(settings)) kernel_for(settings, user_process, stored.checkpoint.kernel);
  checkpoint.pooled_audited = stored.checkpoint.audited && stored.checkpoint.pooled_audited;
  checkpoint.set_aside = stored.checkpoint.set_aside;
  Evidence& earlier = *checkpoint.pooled;
  if (checkpoint.kernel != stored.checkpoint.kernel) earlier.specimens.clear();
  if (!earlier.blocks.empty() &&
      (!has_measured || analyse(earlier, {.bounds = deeper.support.bounds}).converged()))
    return checkpoint;
  // What has no fault but a broken bound was taken for a result, so its file must say that it was wrong.
  if (!earlier.blocks.empty() && !checkpoint.pooled_audited && analyse(earlier, {}).converged()) {
    checkpoint.set_aside = std::exchange(checkpoint.pooled, std::nullopt);
    return checkpoint;
  }
  if (!earlier.blocks.empty())
    callbacks.message("warning: the shallower run had not converged, so what it measured is left out");
  checkpoint.pooled = stored.checkpoint.pooled;
  if (checkpoint.pooled && checkpoint.kernel != stored.checkpoint.kernel)
    checkpoint.pooled->specimens.clear();
  return checkpoint;
}

/// Gives a run of an earlier release today's checks. If it fails them, `checkpoint` becomes that of a new
/// run.
Ending audit(Crew& crew, Job job, const Callbacks& callbacks, const detail::SimulatorFactory& user_process,
             const StoredRun& stored, Checkpoint& checkpoint) {
  callbacks.message(fmt::format("checking {}, which an earlier release began", job.output.string()));
  job.settings.stop = {.precision = audit_precision, .wall_seconds = job.settings.stop.wall_seconds};
  const Kernel kernel = kernel_for(job.settings, user_process, "");
  Checkpoint fresh{kernel.name, {}, checkpoint.deepenings + 1, stored.report.generations};
  const auto [ending, found] = Conductor(crew, job, callbacks, user_process, fresh).rehearse();
  if (ending != Ending::finished) return ending;
  Evidence older = stored.evidence();
  // A ladder of the user's own may be too poor for the audit, as it is for the run, whose verdict says so.
  const bool is_unsound = !found.result.converged() && job.settings.tempering.temperatures.empty();
  if (is_unsound ||
      (!older.blocks.empty() && fails_audit(older, found.evidence, found.result, kernel.support))) {
    callbacks.message(fmt::format("warning: {}", set_aside_note));
    fresh.set_aside = std::move(older);
    checkpoint = std::move(fresh);
  }
  checkpoint.audited = checkpoint.pooled_audited = true;
  return ending;
}

/// The run to go on from. While a deeper one has not succeeded any range is welcome, since its own may have
/// been a mistake: a smaller one than that of the result is taken for that.
const StoredRun& choose_run(const StoredRun& stored, Range& wanted) {
  if (!stored.deeper) return stored;
  if (reaches(wanted, stored.deeper->settings.range)) return *stored.deeper;
  const Range& range = stored.settings.range;
  if (goes_deeper(range, wanted)) wanted = {range.depth, range.t_max, range.tails, wanted.bin};
  return stored;
}

/// A `kernel` that is not empty takes the place of the one that the settings imply, or the file has.
Conclusion resume(Crew& crew, Job job, const Callbacks& callbacks,
                  const detail::SimulatorFactory& user_process, const std::string& kernel) {
  const std::string name = job.output.string();
  std::unique_ptr<StoredRun> file = read_for_resume(job.output);
  const StoredRun& from = choose_run(*file, job.settings.range);
  // A run that is tuning, and has only the counts of a shallower one, can still turn to a smaller range.
  const bool turns = from.checkpoint.pooled && file->report.status == Status::tuning &&
                     goes_deeper(from.settings.range, job.settings.range);
  if (const Range& wanted = job.settings.range; turns)
    file->settings.range = {wanted.depth, wanted.t_max, wanted.tails, from.settings.range.bin};
  job.settings = settings_for_resume(job.settings, from.settings, name);
  const bool deeper = turns || !kernel.empty() || goes_deeper(job.settings.range, from.settings.range);
  const bool is_main = &from == file.get();
  const bool was_finished = from.report.status == Status::finished && !deeper;
  if (was_finished && is_main && same_goal(job.settings.stop, from.settings.stop))
    return {Ending::already_finished, from.report};
  if (job.settings.method == Method::exact)
    return start(crew, std::move(job), callbacks, user_process, kernel);

  const bool is_old = !from.checkpoint.audited && job.settings.method == Method::tempering;
  bool afresh = deeper || (is_old && from.report.status == Status::tuning);
  Checkpoint checkpoint =
      afresh ? deepened(from, job.settings, callbacks, user_process, kernel) : from.checkpoint;
  std::optional<Conductor> conductor;
  const auto prepare = [&] {
    conductor.emplace(crew, job, callbacks, user_process, checkpoint).resume(from, afresh);
  };
  prepare();
  if (was_finished && is_main && conductor->finished()) return {Ending::already_finished, from.report};
  if (is_old && !afresh) {
    const Ending ending = audit(crew, job, callbacks, user_process, from, checkpoint);
    if (ending == Ending::wall_time)
      throw InputError(fmt::format("stop.wall_time is too short to check {}; allow more time, once", name));
    if (ending == Ending::signal) return {ending, from.report};
    afresh = checkpoint.deepenings > from.checkpoint.deepenings;
    job.must_advance = false;
    prepare();
  }
  checkpoint = {};
  callbacks.message(fmt::format("{} {}",
                                deeper         ? "deepening"
                                : was_finished ? "extending"
                                               : "resuming",
                                name));
  if (is_main && file->deeper)
    callbacks.message("warning: its deeper run, which had not converged, is given up");
  const bool stands = !is_main || (deeper && file->report.status != Status::tuning);
  file->deeper.reset();
  if (stands) conductor->keep(std::move(file));
  file.reset();
  return conductor->conduct();
}

}  // namespace

Conclusion run_job(Crew& crew, const Job& job, const Callbacks& callbacks,
                   const detail::SimulatorFactory& user_process) {
  require_memory(estimate_footprint(job.settings, crew.size()));
  const OutputClaim claim(job.output);
  if (!claim.exclusive()) {
    callbacks.message("this file system has no locks, so a second run on the same output would go unnoticed");
  }
  const auto run = [&](const std::string& kernel) {
    const bool fresh = job.overwrite || !std::filesystem::exists(job.output);
    return (fresh ? start : resume)(crew, job, callbacks, user_process, kernel);
  };
  const std::string further = job.settings.model->reach(job.settings.request()).further_kernel;
  try {
    return run("");
  } catch (const TooDeep&) {
    if (further.empty()) throw;
  }
  callbacks.message("the range ends past 1e6 generations, so the run starts again in wider bins");
  return run(further);
}

}  // namespace morantail
