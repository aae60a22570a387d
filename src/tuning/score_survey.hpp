#pragma once

#include <optional>

#include "tuning/chart.hpp"
#include "tuning/tail_estimate.hpp"

namespace morantail {

/// Surveys the right tail of a score. The marks grow outward as it goes, and the estimate sees them mirrored.
class ScoreSurvey {
 public:
  ScoreSurvey() = default;
  ScoreSurvey(const Brief& brief, Chart chart);

  [[nodiscard]] Plan plan(const Brief& brief) const;
  [[nodiscard]] std::int64_t sweeps() const { return round_after(sweeps_); }
  /// At a cliff it returns its chart before it is complete, once, for both kinds of scouts to look for a way
  /// down.
  std::optional<Chart> learn(const Brief& brief, const Round& round, const Walkers& walkers);
  [[nodiscard]] bool complete() const { return estimate_.complete(); }

  [[nodiscard]] double log_depth() const { return profile().back(); }
  [[nodiscard]] static std::string awaited() { return "high scores"; }
  static void fields(auto& self, auto& archive) {
    archive(self.chart_, self.estimate_, self.sweeps_, self.has_called_);
  }

 private:
  [[nodiscard]] int mirror(int w) const { return chart_.course.marks.w_max + 2 - w; }
  [[nodiscard]] std::vector<double> profile() const;
  [[nodiscard]] Chart found() const;
  void aim_at_target();

  Chart chart_;
  TailEstimate estimate_;
  std::int64_t sweeps_ = 0;  ///< since the last new marks, so that rounds stay short while the grid grows
  bool has_called_ = false;
};

}  // namespace morantail
