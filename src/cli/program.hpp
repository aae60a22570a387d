#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace morantail::cli {

/// The whole program, given the words after its name. Every rank calls it, and one prints.
Exit run_program(const std::vector<std::string>& words, const Console& console);

/// Parses the words after a command's name, and acts on them or prints its help.
Exit perform(const Command& command, const std::vector<std::string>& words, const Console& console);

}  // namespace morantail::cli
