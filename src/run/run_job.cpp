#include "run/run_job.hpp"

#include <fmt/format.h>

#include "analysis/analyse.hpp"
#include "config/configuration.hpp"
#include "config/reach.hpp"
#include "config/resume.hpp"
#include "format/output_claim.hpp"
#include "models/kernels.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"
#include "run/conductor.hpp"
#include "run/exact_report.hpp"
#include "run/footprint.hpp"
#include "tuning/too_deep.hpp"

namespace morantail {
namespace {

StoredRun read_for_resume(const std::filesystem::path& path) {
  try {
    ResultFile file = read_result_file(path);
    if (file.report.merged_from.empty()) return {std::move(file), path.string()};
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
    Checkpoint none;
    write_run(job.output, report, {}, none, nullptr);
    return {Ending::finished, report};
  }
  if (!job.settings.seed) job.settings.seed = random_seed();
  return Conductor(crew, std::move(job), callbacks, user_process, {kernel}).conduct();
}

/// The weights of a ladder can't change under its counts, so a new run is tuned, and pooled with the old one.
Checkpoint deepened(const StoredRun& stored, const Settings& settings, const Callbacks& callbacks,
                    const detail::SimulatorFactory& user_process, const std::string& kernel) {
  Checkpoint checkpoint{kernel_for(settings, user_process, kernel).name, stored.evidence(),
                        stored.checkpoint.deepenings + 1, stored.report.generations};
  if (is_users_process(settings)) kernel_for(settings, user_process, stored.checkpoint.kernel);
  Evidence& earlier = *checkpoint.pooled;
  if (checkpoint.kernel != stored.checkpoint.kernel) earlier.specimens.clear();
  const bool sound = !earlier.blocks.empty() && analyse(earlier, {}).converged();
  if (!sound && !earlier.blocks.empty())
    callbacks.message("warning: the shallower run had not converged, so what it measured is left out");
  if (!sound) checkpoint.pooled = stored.checkpoint.pooled;
  return checkpoint;
}

/// A `kernel` that is not empty takes the place of the one that the settings imply, or the file has.
Conclusion resume(Crew& crew, Job job, const Callbacks& callbacks,
                  const detail::SimulatorFactory& user_process, const std::string& kernel) {
  const std::string name = job.output.string();
  std::optional<StoredRun> stored = read_for_resume(job.output);
  job.settings = settings_for_resume(job.settings, stored->settings, name);
  const bool deeper = !kernel.empty() || goes_deeper(job.settings.range, stored->settings.range);
  const bool was_finished = stored->report.status == Status::finished && !deeper;
  if (was_finished && same_goal(job.settings.stop, stored->settings.stop))
    return {Ending::already_finished, stored->report};
  if (job.settings.method == Method::exact)
    return start(crew, std::move(job), callbacks, user_process, kernel);

  Conductor conductor(
      crew, job, callbacks, user_process,
      deeper ? deepened(*stored, job.settings, callbacks, user_process, kernel) : stored->checkpoint);
  conductor.resume(*stored, deeper);
  if (was_finished && conductor.finished()) return {Ending::already_finished, stored->report};
  callbacks.message(fmt::format("{} {}",
                                deeper         ? "deepening"
                                : was_finished ? "extending"
                                               : "resuming",
                                name));
  stored.reset();
  return conductor.conduct();
}

bool could_have_skipped(const Settings& settings) {
  return settings.model && settings.model->direction == Direction::backward && !skips_generations(settings);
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
  try {
    return run("");
  } catch (const TooDeep&) {
    if (!could_have_skipped(job.settings)) throw;
  }
  callbacks.message("the range ends past 1e6 generations, so the run starts again in wider bins");
  return run(moran_kernel(job.settings.model.value(), false, MoranKernel::skipping).name);
}

}  // namespace morantail
