#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "config/settings.hpp"

/// From YAML to settings. Every function throws InputError, naming the file, line, key and remedy.
namespace morantail {

struct Task {
  Settings settings;      ///< in a scan with a seed, the seed is this task's own
  std::string name;       ///< such as "alpha0.5_population50"; empty outside a scan
  std::string pattern{};  ///< a glob for the names that it would have with its values at other positions
};

struct Configuration {
  std::vector<Task> tasks;  ///< one, unless there is a scan
  bool is_scan = false;
  std::optional<std::uint64_t> scan_seed{};  ///< from which the tasks have theirs
  std::string yaml;                   ///< the whole configuration with its defaults; it reads back the same
  std::vector<std::string> warnings;  ///< valid settings that have no effect here
};

/// Reads a user's file, then applies each KEY=VALUE of `overrides`.
Configuration read_configuration(const std::filesystem::path& file,
                                 const std::vector<std::string>& overrides);

/// The same for text. `source` stands for the file's name, in messages and as the
/// place that the path of a demography is relative to.
Configuration parse_configuration(const std::string& text, const std::string& source,
                                  const std::vector<std::string>& overrides = {});

/// The settings of a user's own process: YAML with no `model` and no `scan`. It may be empty.
Configuration parse_process_configuration(const std::string& text, const std::string& name);

/// Reads what `to_yaml` wrote, for a model or for a process.
Settings parse_recorded(const std::string& yaml, const std::string& source);

}  // namespace morantail
