#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

/// From words to arguments. Mistakes are InputErrors.
namespace morantail::cli {

/// Every command also takes --help, and then needs no operand.
Arguments parse_arguments(const Command& command, const std::vector<std::string>& words);

/// The values of an option that takes finite numbers.
std::vector<double> real_numbers(const Arguments& arguments, const std::string& name);

/// "did you mean 'name'?" if one of `names` is like `word`, and otherwise `fallback`.
std::string hint(const std::string& word, const std::vector<std::string>& names, const std::string& fallback);

}  // namespace morantail::cli
