#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "cli/console.hpp"
#include "run/job.hpp"

namespace morantail::cli {

/// Whether somebody is watching standard error, directly or through the launcher.
bool errors_reach_a_terminal();

/// The progress of one run: one line that updates on a terminal, and ever rarer plain lines in a log.
class ProgressDisplay {
 public:
  using Clock = std::chrono::steady_clock;

  /// Every line starts with `label`.
  ProgressDisplay(const Console& console, std::string label, Clock::time_point start = Clock::now());
  ~ProgressDisplay() { erase(); }
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ProgressDisplay(ProgressDisplay&&) = delete;
  ProgressDisplay& operator=(ProgressDisplay&&) = delete;

  /// The precision that ends the run, by which Python's bar knows how far it is.
  void aim_at(std::optional<double> precision) { goal_ = precision; }

  void update(const Progress& progress, Clock::time_point now = Clock::now());

  /// A message, on a line of its own.
  void say(const std::string& message);

 private:
  void erase();

  Console console_;
  std::string label_;
  Clock::time_point start_;
  Clock::time_point next_;
  std::optional<double> goal_;
  std::optional<Status> phase_;
  bool line_is_open_ = false;
};

}  // namespace morantail::cli
