#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/command.hpp"

namespace morantail::cli {

/// The whole program, given the words after its name. In `run`, only rank 0 prints.
Exit run_program(const std::vector<std::string>& words, const Console& console);

/// Parses the words after a command's name, and acts on them or prints its help.
Exit perform(const Command& command, const std::vector<std::string>& words, const Console& console);

/// Turns an exception into its message and exit status.
Exit reporting_failure(const std::function<Exit()>& action, const Console& console);

}  // namespace morantail::cli
