#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/console.hpp"

namespace morantail::cli {

enum class Exit { success = 0, failure = 1, bad_input = 2, unfinished = 3, not_converged = 4 };

struct Option {
  std::string name;
  std::string value;  ///< what the help calls its value; empty for a switch
  std::string help;
  char letter = 0;
  bool repeats = false;
  bool required = false;
};

/// What follows the name of a command.
struct Arguments {
  std::vector<std::string> operands;
  std::map<std::string, std::vector<std::string>> options;

  [[nodiscard]] bool has(const std::string& name) const { return options.contains(name); }
  [[nodiscard]] std::vector<std::string> values(const std::string& name) const {
    return has(name) ? options.at(name) : std::vector<std::string>{};
  }
  [[nodiscard]] std::optional<std::string> value(const std::string& name) const {
    return has(name) ? std::optional(options.at(name).front()) : std::nullopt;
  }
};

/// All that the parser and the help need to know.
struct Command {
  std::string name;
  std::string operand;
  bool operand_repeats = false;
  std::string purpose;  ///< a line in the list of commands
  std::string details;  ///< a paragraph in the command's own help
  std::vector<Option> options;
  std::vector<std::string> examples;
  std::function<Exit(const Arguments&, const Console&)> action;
};

Command check_command();
Command show_command();
Command status_command();
Command merge_command();
Command trace_command();
Command replay_command();

}  // namespace morantail::cli
