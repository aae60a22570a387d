#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace morantail::cli {

std::string program_help(const std::vector<Command>& commands);
std::string command_help(const Command& command);

}  // namespace morantail::cli
