#include "cli/help.hpp"

#include <fmt/format.h>

namespace morantail::cli {
namespace {

std::string with_value(const std::string& flag, const Option& option) {
  return option.value.empty() ? flag : flag + " " + option.value;
}

std::string synopsis(const Command& command) {
  std::string text =
      fmt::format("morantail {} {}{}", command.name, command.operand, command.operand_repeats ? "..." : "");
  for (const Option& option : command.options) {
    const std::string flag = option.letter == 0 ? "--" + option.name : std::string{'-', option.letter};
    const std::string usage = with_value(flag, option);
    text += option.required ? " " + usage : fmt::format(" [{}]{}", usage, option.repeats ? "..." : "");
  }
  return text;
}

std::string option_line(const Option& option) {
  const std::string letter = option.letter == 0 ? "" : fmt::format("-{}, ", option.letter);
  return fmt::format("  {:<19}{}\n", with_value(letter + "--" + option.name, option), option.help);
}

}  // namespace

std::string program_help(const std::vector<Command>& commands) {
  std::string text =
      "morantail finds the distribution of the time T to the most recent common ancestor, of the\n"
      "branch length or of the number of segregating sites, far into its tails. It does so for\n"
      "Moran models with large families, and for coalescents with a Demes demography.\n\nUsage:\n";
  for (const Command& command : commands) text += fmt::format("  {}\n", synopsis(command));
  text += "  morantail [COMMAND] --help\n  morantail --version\n\nCommands:\n";
  for (const Command& command : commands) text += fmt::format("  {:<8}{}\n", command.name, command.purpose);
  return text + R"(
Examples:
  echo 'model: {population: 100, offspring: {law: beta, alpha: 1}}' > beta.yaml
  mpirun -n 4 morantail run beta.yaml --set range.depth=70
  morantail show beta.h5 --at 300

Exit status:
  0  success, also after a clean early stop
  1  a failure, such as a full disk
  2  bad input
  3  there is more to do (status)
  4  finished, but not converged (run and status)
)";
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("Usage: {}\n\n{}\n\nOptions:\n", synopsis(command), command.details);
  for (const Option& option : command.options) text += option_line(option);
  text += option_line({"help", "", "print this help", 'h'}) + "\nExamples:\n";
  for (const std::string& example : command.examples) text += fmt::format("  {}\n", example);
  return text;
}

}  // namespace morantail::cli
