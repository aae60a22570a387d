#pragma once

#include <optional>

#include "tuning/chart.hpp"
#include "tuning/tail_estimate.hpp"

namespace morantail {

/// Surveys the left tail, with edits. The marks of a score grow downward as it goes.
class LeftSurvey {
 public:
  LeftSurvey() = default;
  /// It begins with new walkers.
  LeftSurvey(const Brief& brief, Chart chart, Walkers& walkers);

  [[nodiscard]] Plan plan(const Brief& brief) const;
  [[nodiscard]] std::int64_t sweeps() const { return round_after(sweeps_); }
  std::optional<Chart> learn(const Brief& brief, const Round& round, Walkers& walkers);

  [[nodiscard]] double log_depth() const { return std::max(-estimate_.log_cdf()[estimate_.end()], 0.0); }
  [[nodiscard]] std::string awaited() const {
    return chart_.course.marks.scored ? "low scores" : "short histories";
  }
  static void fields(auto& self, auto& archive) { archive(self.chart_, self.estimate_, self.sweeps_); }

 private:
  void add_marks(const std::vector<double>& marks, Walkers& walkers);
  void stop_at_first_bin(const Brief& brief);

  Chart chart_;
  TailEstimate estimate_;
  std::int64_t sweeps_ = 0;  ///< since the last new marks
};

/// Short histories with and without rare draws can be like two phases, with hardly a way between them. So
/// where the kernel knows of such draws, every other walker starts full of them. If that phase counts, it
/// holds them for long, and the run learns how long it must be. Returns false if there are none.
bool start_cold(const Brief& brief, std::span<Walker> walkers);

}  // namespace morantail
