#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "config/settings.hpp"
#include "format/report.hpp"

namespace morantail {

/// One run to start or resume.
struct Job {
  Settings settings;
  std::filesystem::path output;
  bool overwrite = false;
  /// When `stop.wall_time` began to run. The tasks of a scan share it.
  std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  /// Nothing has been done in that time yet, so to run out of it now would be to get nowhere.
  bool must_advance = true;
};

struct Progress {
  Status status = Status::tuning;
  double depth = not_a_number;      ///< reached so far, in powers of ten
  double precision = not_a_number;  ///< at the last analysis
  std::optional<double> seconds_left{};
  std::string waiting_for{};
};

/// How a run talks to its user. Both are called on rank 0 only; `progress` many times a second. A message
/// that starts with "warning: " is for a quiet run too.
struct Callbacks {
  std::function<void(const Progress&)> progress = [](const Progress&) {};
  std::function<void(const std::string&)> message = [](const std::string&) {};
};

enum class Ending { finished, already_finished, wall_time, signal };

struct Conclusion {
  Ending ending = Ending::finished;
  Report report;  ///< as the file now has it
};

}  // namespace morantail
