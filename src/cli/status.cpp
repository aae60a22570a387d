#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>
#include <tuple>

#include "cli/inputs.hpp"
#include "cli/numbers.hpp"
#include "cli/outputs.hpp"
#include "cli/verdict.hpp"
#include "config/resume.hpp"
#include "format/result_file.hpp"
#include "morantail/error.hpp"
#include "run/checkpoint.hpp"

namespace morantail::cli {
namespace {

Exit print_file(const std::filesystem::path& file, const Report& report, const Console& console) {
  const Result& result = report.result;
  std::string line = fmt::format("{}: {}", file.string(), verdict_text(report));
  if (verdict_of(report) == Exit::not_converged) {
    line += fmt::format(": {}", fmt::join(result.problems, " "));
  } else {
    const double depth = depth_of(result, parse_recorded(report.config, file.string()).range.tails);
    if (std::isfinite(depth)) line += ", depth " + rounded_text(depth, 4);
    if (std::isfinite(result.precision)) line += ", precision " + rounded_text(result.precision, 2);
  }
  console.print(one_line(line) + "\n");
  return verdict_of(report);
}

/// Whatever is neither named like a result nor starts like one.
bool is_configuration(const std::filesystem::path& file) {
  std::error_code ignored;
  if (file.extension() == ".h5" || !std::filesystem::is_regular_file(file, ignored)) return false;
  std::string start(4, ' ');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  return start != "\x89HDF";
}

/// Whether a finished run falls short of a stop that has been tightened since.
bool falls_short(const Stop& goal, const Stop& then, const Report& report) {
  const bool met = (goal.precision && std::fmin(report.result.precision,
                                                then.precision.value_or(not_a_number)) <= *goal.precision) ||
                   (goal.sweeps && report.diagnostics.sweeps >= *goal.sweeps) ||
                   (goal.samples && then.samples.value_or(*goal.samples) >= *goal.samples);
  return !met && std::tie(goal.precision, goal.sweeps, goal.samples) !=
                     std::tie(then.precision, then.sweeps, then.samples);
}

Exit print_file(const std::filesystem::path& file, const Console& console) {
  const StoredRun run(read_result_file(file), file.string());
  if (run.deeper)
    console.say(fmt::format("{} also holds a deeper run, which is {}", file.string(),
                            verdict_text(run.deeper->report)));
  return print_file(file, run.report, console);
}

Exit print_task(const PlacedTask& task, const Console& console) {
  if (task.conflict) throw InputError(*task.conflict);
  const std::string name = task.file.string();
  const auto unfinished = [&](const char* state) {
    console.print(fmt::format("{}: {}\n", one_line(name), state));
    return Exit::unfinished;
  };
  std::error_code left_to_the_reader;
  if (!std::filesystem::exists(task.file, left_to_the_reader) && !left_to_the_reader)
    return unfinished("not started");
  const StoredRun file(read_result_file(task.file), name);
  const bool is_deeper = file.deeper && reaches(task.settings.range, file.deeper->settings.range);
  const Report& report = is_deeper ? file.deeper->report : file.report;
  const Settings& stored = is_deeper ? file.deeper->settings : file.settings;
  const Stop goal = settings_for_resume(task.settings, stored, name).stop;
  if (goes_deeper(task.settings.range, stored.range))
    return unfinished("unfinished (the range is deeper now)");
  if (verdict_of(report) == Exit::success && falls_short(goal, stored.stop, report)) {
    return unfinished("unfinished (the stop is tighter now)");
  }
  return print_file(task.file, report, console);
}

std::vector<PlacedTask> tasks_of(const std::filesystem::path& config, const Arguments& arguments) {
  const Configuration configuration = read_configuration(config, arguments.values("set"));
  const std::filesystem::path output = output_of(arguments, config, configuration);
  if (configuration.is_scan) return place_tasks(configuration, output);
  return {{configuration.tasks.front().settings, output}};
}

Exit status(const Arguments& arguments, const Console& console) {
  const std::vector<std::filesystem::path> files = files_from(arguments);
  if (!arguments.options.empty() && std::ranges::none_of(files, is_configuration)) {
    throw InputError("--set and -o apply to a CONFIG, and none is given");
  }
  std::set<Exit> verdicts;
  const auto judge = [&](const auto& verdict) {
    try {
      verdicts.insert(verdict());
    } catch (const InputError& error) {
      console.say(error.what());  // one bad file should not hide the state of the others
      verdicts.insert(Exit::bad_input);
    }
  };
  for (const std::filesystem::path& file : files) {
    judge([&] {
      if (!is_configuration(file)) return print_file(file, console);
      for (const PlacedTask& task : tasks_of(file, arguments))
        judge([&] { return print_task(task, console); });
      return Exit::success;
    });
  }
  for (const Exit exit : {Exit::bad_input, Exit::unfinished, Exit::not_converged}) {
    if (verdicts.contains(exit)) return exit;
  }
  return Exit::success;
}

}  // namespace

Command status_command() {
  return {
      .name = "status",
      .operand = "FILE",
      .operand_repeats = true,
      .purpose = "say whether runs are finished and converged, also by the exit status",
      .details =
          "Prints a line a file. A folder stands for its *.h5 files, and a CONFIG for the files of\n"
          "its tasks, also those that have not started. The exit status is 2 if a file can't be\n"
          "read or holds another run than CONFIG's, or else 3 if one is unfinished, or else 4 if\n"
          "one is not converged, or else 0.",
      .options = {set_option(), {"output", "PATH", "the output that run was given for CONFIG", 'o'}},
      .examples = {"morantail status beta.h5", "morantail status scan.yaml && morantail show scan/ --csv"},
      .action = status};
}

}  // namespace morantail::cli
