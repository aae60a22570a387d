#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/inputs.hpp"
#include "cli/numbers.hpp"
#include "run/footprint.hpp"

namespace morantail::cli {
namespace {

std::string task_lines(const std::vector<Task>& tasks) {
  constexpr std::size_t at_each_end = 10;
  std::string lines;
  for (std::size_t task = 0; task < tasks.size(); ++task) {
    if (task < at_each_end || task + at_each_end >= tasks.size()) {
      lines += fmt::format("#   {}: {}\n", task, one_line(tasks[task].name));
    } else if (task == at_each_end) {
      lines += "#   ...\n";
    }
  }
  return lines;
}

/// All that follows the settings is a comment, so the output is itself a configuration.
Exit check(const Arguments& arguments, const Console& console) {
  const Configuration configuration = configuration_from(arguments);
  RunSize footprint;
  for (const Task& task : configuration.tasks)
    footprint = std::ranges::max(estimate_footprint(task.settings), footprint, {}, &RunSize::bytes);
  require_memory(footprint);
  print_warnings(configuration, console);
  console.print(configuration.yaml);
  console.print(fmt::format("# tasks: {}\n", configuration.tasks.size()));  // job scripts parse this line
  if (configuration.is_scan) console.print(task_lines(configuration.tasks));
  console.print(fmt::format(
      "# memory: about {} on the busiest rank{}\n", bytes_text(footprint.bytes),
      footprint.t_max ? fmt::format(", for t_max near {}", *footprint.t_max) : ", for a typical t_max"));
  return Exit::success;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .operand = "CONFIG",
          .purpose = "validate a configuration; print it with its defaults, tasks and memory",
          .details =
              "Validates CONFIG without running it. Prints the settings with every default filled in,\n"
              "then, as comments, the tasks and the memory that they need. The output is itself a\n"
              "configuration.",
          .options = {set_option()},
          .examples = {"morantail check beta.yaml",
                       "morantail check beta.yaml --set model.population=500 > large.yaml"},
          .action = check};
}

}  // namespace morantail::cli
