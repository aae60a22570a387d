#include "run/run_job.hpp"

#include <fmt/format.h>

#include "config/configuration.hpp"
#include "config/resume.hpp"
#include "format/output_claim.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"
#include "run/conductor.hpp"
#include "run/exact_report.hpp"
#include "run/footprint.hpp"

namespace morantail {
namespace {

ResultFile read_for_resume(const std::filesystem::path& path) {
  try {
    ResultFile file = read_result_file(path);
    if (file.report.merged_from.empty()) return file;
    throw InputError(fmt::format("{}: this is a merge of runs, which can't be resumed", path.string()));
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}. It is left as it is: choose another output, or give --overwrite", error.what()));
  }
}

bool same_goal(const Stop& a, const Stop& b) {
  return a.precision == b.precision && a.sweeps == b.sweeps && a.samples == b.samples;
}

Outcome start(Crew& crew, Job job, const Callbacks& callbacks, const detail::SimulatorFactory& user_process) {
  if (job.settings.method == Method::exact) {
    const Report report = exact_report(job.settings, callbacks);
    write_run(job.output, report, {}, {});
    return {Ending::finished, report};
  }
  if (!job.settings.seed) job.settings.seed = random_seed();
  return Conductor(crew, std::move(job), callbacks, user_process).conduct();
}

Outcome resume(Crew& crew, Job job, const Callbacks& callbacks,
               const detail::SimulatorFactory& user_process) {
  const std::string name = job.output.string();
  ResultFile file = read_for_resume(job.output);
  const Settings stored = parse_recorded(file.report.config, name);
  job.settings = settings_for_resume(job.settings, stored, name);
  const bool was_finished = file.report.status == Status::finished;
  if (was_finished && same_goal(job.settings.stop, stored.stop))
    return {Ending::already_finished, file.report};

  Conductor conductor(crew, std::move(job), callbacks, user_process);
  conductor.resume(file);
  if (was_finished && conductor.finished()) return {Ending::already_finished, file.report};
  callbacks.message(fmt::format("{} {}", was_finished ? "extending" : "resuming", name));
  file = {};
  return conductor.conduct();
}

}  // namespace

Outcome run_job(Crew& crew, Job job, const Callbacks& callbacks,
                const detail::SimulatorFactory& user_process) {
  require_memory(estimate_footprint(job.settings, crew.size()));
  const OutputClaim claim(job.output);
  if (!claim.exclusive()) {
    callbacks.message("this file system has no locks, so a second run on the same output would go unnoticed");
  }
  const bool fresh = job.overwrite || !std::filesystem::exists(job.output);
  return (fresh ? start : resume)(crew, std::move(job), callbacks, user_process);
}

}  // namespace morantail
