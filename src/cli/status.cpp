#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>

#include "cli/inputs.hpp"
#include "cli/numbers.hpp"
#include "cli/verdict.hpp"
#include "format/result_file.hpp"
#include "morantail/error.hpp"

namespace morantail::cli {
namespace {

std::string status_line(const std::filesystem::path& file, const Report& report) {
  const Result& result = report.result;
  std::string line = fmt::format("{}: {}", file.string(), verdict_text(report));
  if (verdict_of(report) == Exit::not_converged) {
    line += fmt::format(": {}", fmt::join(result.problems, " "));
  } else {
    if (std::isfinite(depth_of(result))) line += ", depth " + rounded_text(depth_of(result), 4);
    if (std::isfinite(result.precision)) line += ", precision " + rounded_text(result.precision, 2);
  }
  return one_line(line) + "\n";
}

Exit status(const Arguments& arguments, const Console& console) {
  std::set<Exit> verdicts;
  for (const std::filesystem::path& file : files_from(arguments)) {
    try {
      const Report report = read_result_file(file).report;
      console.print(status_line(file, report));
      verdicts.insert(verdict_of(report));
    } catch (const InputError& error) {
      console.say(error.what());  // one bad file should not hide the state of the others
      verdicts.insert(Exit::bad_input);
    }
  }
  for (const Exit exit : {Exit::bad_input, Exit::unfinished, Exit::not_converged}) {
    if (verdicts.contains(exit)) return exit;
  }
  return Exit::success;
}

}  // namespace

Command status_command() {
  return {.name = "status",
          .operand = "FILE",
          .operand_repeats = true,
          .purpose = "say whether runs are finished and converged, also by the exit status",
          .details =
              "Prints a line a file. A folder stands for its *.h5 files. The exit status is 2 if a file\n"
              "can't be read, or else 3 if one is unfinished, or else 4 if one is not converged, or\n"
              "else 0.",
          .options = {},
          .examples = {"morantail status beta.h5", "morantail status scan/ && morantail show scan/ --csv"},
          .action = status};
}

}  // namespace morantail::cli
