#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "cli/numbers.hpp"
#include "parallel/launch.hpp"

namespace morantail::cli {
namespace {

using namespace std::chrono_literals;
using Duration = ProgressDisplay::Clock::duration;

constexpr Duration terminal_pause = 200ms;
constexpr Duration shortest_log_pause = 10s;
constexpr Duration longest_log_pause = 1h;
constexpr std::string_view clear_rest_of_line = "\x1b[K";

/// A launcher gives its ranks a pipe, and copies from that to its own standard error.
bool parent_writes_to_terminal() {
  std::error_code no_proc;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", ::getppid()), no_proc);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

std::string progress_text(const Progress& progress) {
  std::string text(to_string(progress.status));
  if (std::isfinite(progress.depth)) text += fmt::format(", depth {:.1f}", std::max(0.0, progress.depth));
  if (std::isfinite(progress.precision)) text += ", precision " + rounded_text(progress.precision, 2);
  if (progress.seconds_left && std::isfinite(*progress.seconds_left)) {
    text += fmt::format(", about {} left", duration_text(std::max(1.0, std::ceil(*progress.seconds_left))));
  } else if (!progress.waiting_for.empty()) {
    text += ", waiting for " + progress.waiting_for;
  }
  return text;
}

}  // namespace

bool errors_reach_a_terminal() {
  const char* const kind = std::getenv("TERM");
  if (kind != nullptr && std::string_view(kind) == "dumb") return false;
  return ::isatty(STDERR_FILENO) != 0 || (launcher_rank() && parent_writes_to_terminal());
}

ProgressDisplay::ProgressDisplay(const Console& console, std::string label, Clock::time_point start)
    : console_(console), label_(std::move(label)), start_(start), next_(start) {}

void ProgressDisplay::update(const Progress& progress, Clock::time_point now) {
  if (progress.status == phase_ && now < next_) return;
  phase_ = progress.status;
  next_ = now + terminal_pause;
  const std::string text = progress_text(progress);
  // Errors fall as the root of the work.
  const double done = progress.precision > 0 ? std::pow(goal_.value_or(0) / progress.precision, 2) : 0;
  if (console_.tell("progress", label_ + text, std::min(done, 1.0))) return;
  const Duration elapsed = now - start_;
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(elapsed).count();
  const std::string line =
      fmt::format("{}[{}:{:02}:{:02}] {}", label_, seconds / 3600, seconds / 60 % 60, seconds % 60, text);
  if (console_.is_terminal()) {
    console_.print_aside(fmt::format("\r{}{}", line, clear_rest_of_line));
    line_is_open_ = true;
  } else {
    console_.print_aside(line + "\n");
    next_ = now + std::clamp(elapsed / 2, shortest_log_pause, longest_log_pause);
  }
}

void ProgressDisplay::say(const std::string& message) {
  erase();
  console_.say(message, label_);
}

void ProgressDisplay::erase() {
  if (line_is_open_) console_.print_aside(fmt::format("\r{}", clear_rest_of_line));
  line_is_open_ = false;
}

}  // namespace morantail::cli
