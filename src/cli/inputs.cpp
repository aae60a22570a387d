#include "cli/inputs.hpp"

#include <fmt/format.h>

#include <utility>

#include "cli/outputs.hpp"
#include "morantail/error.hpp"
#include "yaml/scalars.hpp"

namespace morantail::cli {

namespace fs = std::filesystem;

Option set_option() {
  return {.name = "set",
          .value = "KEY=VALUE",
          .help = "change one setting, such as model.offspring.alpha=1.5; may be repeated",
          .repeats = true};
}

Configuration configuration_from(const Arguments& arguments) {
  return read_configuration(arguments.operands.front(), arguments.values("set"));
}

void print_warnings(const Configuration& configuration, const Console& console) {
  for (const std::string& warning : configuration.warnings) console.say("warning: " + warning);
}

std::optional<std::size_t> task_from(const Arguments& arguments, const Configuration& configuration) {
  if (!arguments.has("task")) return std::nullopt;
  const std::string text = arguments.values("task").front();
  const std::optional<std::int64_t> task = yaml::parse_integer(text);
  if (!task) throw InputError(fmt::format("--task takes a whole number, not '{}'", text));
  const std::size_t count = configuration.tasks.size();
  if (*task >= 0 && std::cmp_less(*task, count)) return static_cast<std::size_t>(*task);
  const std::string valid = configuration.is_scan ? fmt::format("the scan has tasks 0 to {}", count - 1)
                                                  : "without a scan, the only task is 0";
  throw InputError(fmt::format("--task {} does not exist: {}", *task, valid));
}

std::vector<fs::path> files_from(const Arguments& arguments) {
  std::vector<fs::path> files;
  for (const fs::path operand : arguments.operands) {
    std::error_code left_to_the_reader;
    const std::vector<fs::path> found =
        fs::is_directory(operand, left_to_the_reader) ? results_in(operand) : std::vector{operand};
    if (found.empty()) throw InputError(fmt::format("the folder {} holds no .h5 file", operand.string()));
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace morantail::cli
