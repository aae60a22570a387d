#pragma once

#include <optional>

#include "tuning/chart.hpp"
#include "tuning/hazard_estimate.hpp"

namespace morantail {

/// Surveys the right tail of a count of steps. Each round regrows under the inverse of the latest estimate.
class StepSurvey {
 public:
  StepSurvey() = default;
  explicit StepSurvey(const Brief& brief) { estimate(brief); }

  [[nodiscard]] Plan plan(const Brief& brief) const;
  [[nodiscard]] std::int64_t sweeps() const { return round_after(sweeps_); }
  /// Where a guide or forcing is much needed, a survey without it is dear. It then returns its chart before
  /// it is complete, once, for the scouts to finish.
  std::optional<Chart> learn(const Brief& brief, const Round& round, const Walkers& walkers);
  [[nodiscard]] bool complete() const { return complete_; }

  [[nodiscard]] double log_depth() const { return log_depth_; }
  [[nodiscard]] std::string awaited() const;
  static void fields(auto& self, auto& archive) {
    archive(self.chart_, self.counts_, self.sweeps_, self.generations_, self.log_depth_, self.complete_,
            self.overdue_);
  }

 private:
  void estimate(const Brief& brief);

  Chart chart_;
  HazardCounts counts_;
  std::int64_t sweeps_ = 0;
  std::int64_t generations_ = 0;
  double log_depth_ = 0;  ///< as far as it is measured
  bool complete_ = false;
  bool overdue_ = false;
};

}  // namespace morantail
