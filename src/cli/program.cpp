#include "cli/program.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <csignal>

#include "base/version.hpp"
#include "cli/arguments.hpp"
#include "cli/run.hpp"
#include "morantail/error.hpp"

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

using Words = std::vector<std::string>;

/// Here `run` has nobody to run its jobs, and serves only for its name and help.
std::vector<Command> all_commands() {
  return {run_command({}), check_command(), show_command(),  status_command(),
          merge_command(), trace_command(), replay_command()};
}

Command find_command(const std::string& word) {
  Words names;
  for (const Command& command : all_commands()) {
    if (command.name == word) return command;
    names.push_back(command.name);
  }
  const std::string listing = fmt::format("the commands are {}", fmt::join(names, ", "));
  if (word.starts_with('-')) {
    throw InputError(fmt::format("'{}' is not an option that can come before a command; {}", word,
                                 hint(word, {"--help", "--version"}, listing)));
  }
  if (word.ends_with(".yaml") || word.ends_with(".yml")) {
    throw InputError(fmt::format("unknown command '{0}'; did you mean 'morantail run {0}'?", word));
  }
  names.insert(names.end(), {"--help", "--version"});
  throw InputError(fmt::format("unknown command '{}'; {}", word, hint(word, names, listing)));
}

/// Even the parsing is left to rank 0, so that a mistake is reported once and no rank is left waiting.
Exit run_on_all_ranks(const Words& words, const Console& console) {
  // A reader of the progress that goes away must not take the run with it.
  std::signal(SIGPIPE, SIG_IGN);
  Exit exit = Exit::success;
  run_session(words, [&](const RunJob& run_job) { exit = perform(run_command(run_job), words, console); });
  return exit;
}

Exit dispatch(const Words& words, const Console& console) {
  const std::string first = words.empty() ? "" : words.front();
  const Words rest(words.begin() + (words.empty() ? 0 : 1), words.end());
  // Nothing else heeds a launcher: a script inside a job step inherits its variables.
  const bool asks_for_help = rest == Words{"--help"} || rest == Words{"-h"};
  if (first == "run" && !asks_for_help) return run_on_all_ranks(rest, console);

  if (words.empty()) {
    console.print_aside(program_help(all_commands()));
    return Exit::bad_input;
  }
  if (first == "--help" || first == "-h" || first == "help") {
    console.print(rest.empty() ? program_help(all_commands()) : command_help(find_command(rest.front())));
  } else if (first == "--version") {
    console.print(fmt::format("morantail {}\n", version()));
  } else {
    return perform(find_command(first), rest, console);
  }
  console.flush();
  return Exit::success;
}

}  // namespace

Exit perform(const Command& command, const Words& words, const Console& console) {
  const Arguments arguments = parse_arguments(command, words);
  if (arguments.has("help")) console.print(command_help(command));
  const Exit exit = arguments.has("help") ? Exit::success : command.action(arguments, console);
  console.flush();
  return exit;
}

Exit reporting_failure(const std::function<Exit()>& action, const Console& console) {
  const auto fail = [&](Exit exit, std::string_view cause) {
    if (!console.tell(exit == Exit::bad_input ? "refused" : "failed", cause)) console.say(cause);
    return exit;
  };
  try {
    return action();
  } catch (const InputError& error) {
    return fail(Exit::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(Exit::failure, "out of memory");
  } catch (const std::exception& error) {
    return fail(Exit::failure, error.what());
  }
}

Exit run_program(const Words& words, const Console& console) {
  return reporting_failure([&] { return dispatch(words, console); }, console);
}

}  // namespace morantail::cli
