#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "cli/command.hpp"
#include "config/configuration.hpp"

/// The operands and options that several commands share. Mistakes are InputErrors.
namespace morantail::cli {

Option set_option();

/// The file CONFIG with each --set applied.
Configuration configuration_from(const Arguments& arguments);

void print_warnings(const Configuration& configuration, const Console& console);

/// The value of --task, if it was given. Without a scan, the only task is 0.
std::optional<std::size_t> task_from(const Arguments& arguments, const Configuration& configuration);

/// The operands, with each folder replaced by its *.h5 files in order of name.
std::vector<std::filesystem::path> files_from(const Arguments& arguments);

}  // namespace morantail::cli
