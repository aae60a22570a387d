#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "config/configuration.hpp"

/// Which file each task of a configuration goes to, given what is there already.
namespace morantail::cli {

/// The file of a run, or the folder of a scan.
std::filesystem::path output_of(const Arguments& arguments, const std::filesystem::path& config,
                                const Configuration& configuration);

struct PlacedTask {
  Settings settings;
  std::filesystem::path file;
  std::optional<std::string> conflict{};  ///< why the task can't go on from the run that `file` holds
};

/// The tasks of a scan as they go into an empty folder.
std::vector<PlacedTask> place_afresh(const Configuration& scan, const std::filesystem::path& folder);

/// A list may have changed since the folder was written. So a task is known by the settings that its file
/// records, and keeps that file and its seed; a new task gets a name and a seed that no other has.
///
/// This only reads, and gives the same answer while the tasks start, so a job array needs no lock for it.
std::vector<PlacedTask> place_tasks(const Configuration& scan, const std::filesystem::path& folder);

/// The *.h5 files of a folder in order of name; none if there is no such folder.
std::vector<std::filesystem::path> results_in(const std::filesystem::path& folder);

}  // namespace morantail::cli
