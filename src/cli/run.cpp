#include "cli/run.hpp"

#include <fmt/format.h>

#include <set>

#include "cli/comparison.hpp"
#include "cli/inputs.hpp"
#include "cli/outputs.hpp"
#include "cli/progress.hpp"
#include "cli/summary.hpp"
#include "cli/verdict.hpp"
#include "format/disk.hpp"
#include "format/output_claim.hpp"
#include "morantail/error.hpp"
#include "run/footprint.hpp"

namespace morantail::cli {
namespace {

namespace fs = std::filesystem;

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  std::error_code ignored;
  // Another element of a job array may have made it in the same instant.
  if (fs::is_directory(folder, ignored)) return;
  const std::string cause = fs::exists(folder, ignored) ? "it is a file" : error.message();
  throw InputError(
      fmt::format("a scan needs a folder for its output, and cannot use {}: {}", folder.string(), cause));
}

/// One invocation of `run`: its tasks, one after another.
class Invocation {
 public:
  Invocation(const Arguments& arguments, const Console& console, const RunJob& run_job)
      : arguments_(arguments),
        console_(console),
        run_job_(run_job),
        configuration_(configuration_from(arguments)),
        output_(output_of(arguments, arguments.operands.front(), configuration_)) {}

  [[nodiscard]] Exit run() const {
    const std::optional<std::size_t> task = task_from(arguments_, configuration_);
    print_warnings(configuration_, console_);
    if (!configuration_.is_scan) return run_one(0, {configuration_.tasks.front().settings, output_});
    make_folder(output_);
    const std::vector<PlacedTask> tasks = place_tasks(configuration_, output_);
    if (task) return run_one(*task, tasks[*task]);
    return run_scan(arguments_.has("overwrite") ? clear_away(tasks) : tasks);
  }

 private:
  [[nodiscard]] Exit run_one(std::size_t index, const PlacedTask& task) const {
    require_usable(task);
    const Conclusion conclusion = run_task(index, task, /*must_advance=*/true);
    console_.print(summary_text(task.file, conclusion.report));
    console_.flush();
    return conclude(task.file, conclusion);
  }

  [[nodiscard]] Exit run_scan(const std::vector<PlacedTask>& tasks) const {
    for (const PlacedTask& task : tasks) require_usable(task);
    warn_of_other_files(tasks);
    Comparison table(/*as_csv=*/false);
    Exit exit = Exit::success;
    bool idle = true;
    for (std::size_t index = 0; index < tasks.size(); ++index) {
      const Conclusion conclusion = run_task(index, tasks[index], idle);
      idle = idle && conclusion.ending == Ending::already_finished;
      table.add(tasks[index].file, conclusion.report);
      if (conclude(tasks[index].file, conclusion) != Exit::success) exit = Exit::not_converged;
      if (stopped_early(conclusion)) {
        exit = Exit::success;  // so that a job is requeued; the invocation that finishes the scan judges it
        break;
      }
    }
    console_.print(table.text());
    return exit;
  }

  void require_usable(const PlacedTask& task) const {
    std::error_code no_such_output;
    if (fs::equivalent(task.file, arguments_.operands.front(), no_such_output)) {
      throw InputError(
          fmt::format("the output {} is the configuration itself; name another with -o", task.file.string()));
    }
    if (task.conflict && !arguments_.has("overwrite")) throw InputError(*task.conflict);
  }

  /// All old files go before the first task starts, so that a stop leaves no mixture. None goes unless all
  /// can.
  [[nodiscard]] std::vector<PlacedTask> clear_away(std::vector<PlacedTask> old) const {
    std::vector<PlacedTask> fresh = place_afresh(configuration_, output_);
    old.insert(old.end(), fresh.begin(), fresh.end());
    for (const PlacedTask& task : old) {
      require_usable(task);
      require_memory(estimate_footprint(task.settings));
      const OutputClaim nobody_writes_it(task.file);
    }
    for (const PlacedTask& task : old) fs::remove(link_target(task.file));
    return fresh;
  }

  void warn_of_other_files(const std::vector<PlacedTask>& tasks) const {
    const std::vector<fs::path> files = results_in(output_);
    std::set<fs::path> others(files.begin(), files.end());
    for (const PlacedTask& task : tasks) others.erase(task.file);
    if (others.empty()) return;
    console_.say(fmt::format("warning: {}{} in this scan's folder, but no task of it",
                             others.begin()->string(),
                             others.size() > 1 ? fmt::format(" and {} more are", others.size() - 1) : " is"));
  }

  [[nodiscard]] Conclusion run_task(std::size_t index, const PlacedTask& task, bool must_advance) const {
    ProgressDisplay display(console_, configuration_.is_scan ? fmt::format("task {}: ", index) : "");
    display.aim_at(task.settings.stop.precision);
    Callbacks callbacks;
    const bool quiet = arguments_.has("quiet");
    callbacks.message = [&](const std::string& message) {
      if (!quiet || message.starts_with("warning: ")) display.say(message);
    };
    if (!quiet) {
      callbacks.progress = [&](const Progress& progress) { display.update(progress); };
      if (configuration_.is_scan) {
        display.say(fmt::format("{} ({} of {})", task.file.string(), index + 1, configuration_.tasks.size()));
      }
    }
    return run_job_({task.settings, task.file, arguments_.has("overwrite"), started_, must_advance},
                    callbacks);
  }

  static bool stopped_early(const Conclusion& conclusion) {
    return conclusion.ending == Ending::wall_time || conclusion.ending == Ending::signal;
  }

  /// Says how a task ended, if there is anything to say.
  [[nodiscard]] Exit conclude(const fs::path& output, const Conclusion& conclusion) const {
    if (stopped_early(conclusion)) {
      if (console_.tell("stopped", output.string(), conclusion.ending == Ending::signal ? 1 : 0))
        return Exit::success;
      console_.say(fmt::format("stopped {}, and saved {}; to resume, run the same command again{}",
                               conclusion.ending == Ending::signal ? "by a signal" : "at stop.wall_time",
                               output.string(), arguments_.has("overwrite") ? " without --overwrite" : ""));
      return Exit::success;
    }
    if (conclusion.ending == Ending::already_finished) {
      console_.say(fmt::format(
          "{} is already finished; a tighter stop extends a sampled run, and --overwrite starts afresh",
          output.string()));
    }
    if (conclusion.report.result.converged()) return Exit::success;
    if (!console_.tell("unconverged", output.string()))
      warn_unless_final(output, conclusion.report, console_);
    return Exit::not_converged;
  }

  const Arguments& arguments_;
  const Console& console_;
  const RunJob& run_job_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Configuration configuration_;
  fs::path output_;
};

}  // namespace

Command run_command(const RunJob& run_job) {
  return {.name = "run",
          .operand = "CONFIG",
          .purpose = "compute a distribution, alone or under mpirun; run it again to resume",
          .details =
              "Computes what the YAML file CONFIG describes, on any number of MPI ranks, and saves it\n"
              "as an HDF5 file. The same command resumes an unfinished file and leaves a finished one\n"
              "alone. The signals USR1, USR2, TERM, INT, HUP and XCPU stop it cleanly. The exit status\n"
              "is 4 if the run has finished but is not converged.",
          .options = {set_option(),
                      {"output", "PATH",
                       "the file, or a scan's folder (default: output.path, or CONFIG's name)", 'o'},
                      {"overwrite", "", "start afresh, whatever the output holds"},
                      {"task", "I", "run only task I of a scan, counted from 0"},
                      {"quiet", "", "print no progress"}},
          .examples = {"morantail run beta.yaml",
                       "mpirun -n 8 morantail run beta.yaml --set range.depth=70 -o deep.h5",
                       "morantail run beta.yaml --set stop.precision=0.01    # extends beta.h5",
                       "morantail run scan.yaml --task 3"},
          .action = [run_job](const Arguments& arguments, const Console& console) {
            return Invocation(arguments, console, run_job).run();
          }};
}

}  // namespace morantail::cli
