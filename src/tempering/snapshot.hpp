#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "tempering/left_survey.hpp"
#include "tempering/measurements.hpp"
#include "tempering/plan.hpp"
#include "tempering/right_survey.hpp"
#include "tempering/trace.hpp"

namespace morantail {

/// The surveys find the ladder. The warm-up samples on it until the chains have forgotten their start; what
/// it measured is then dropped, and counts only for a run that is stopped before.
enum class Stage { right_survey, left_survey, warm_up, sampling };

/// The whole state of a tempering run between two sweeps.
struct Snapshot {
  Stage stage = Stage::right_survey;
  std::int64_t sweep = 0;  ///< since the start of tuning
  std::int64_t generations = 0;
  Plan plan;
  std::vector<Walker> walkers;  ///< by slot

  std::int64_t stage_start = 0;
  std::int64_t round_end = 0;
  Harvest round;
  HazardCounts hazards;
  LeftSurvey left;
  std::array<std::int64_t, 2> survey_effort{};  ///< on the left, and on the right
  double depth = 0;                             ///< of the right end, in powers of ten, as surveyed

  Ends ends;
  std::vector<std::string> problems;  ///< faults of the ladder that no amount of sampling would mend
  std::vector<std::string> notes;
  Measurements measurements;
  Trace trace;

  /// The round trips made, over `per_rung` for each rung that serves an end, at the end where that is least.
  /// Infinite if both ends are home.
  [[nodiscard]] double share_of_trips(double per_rung) const {
    const auto share = [&](bool right) {
      const double rungs = std::max(plan.ladder.rungs_toward(right), 4) * plan.ladders;
      return static_cast<double>(measurements.round_trips[static_cast<std::size_t>(right)]) /
             (per_rung * rungs);
    };
    return std::min(ends.left > 0 && ends.left < plan.home ? share(false) : infinity,
                    ends.right > plan.home ? share(true) : infinity);
  }

  static void fields(auto& self, auto& archive) {
    archive(self.stage, self.sweep, self.generations, self.plan, self.walkers, self.stage_start,
            self.round_end, self.round, self.hazards, self.left, self.survey_effort, self.depth, self.ends,
            self.problems, self.notes, self.measurements, self.trace);
  }
};

}  // namespace morantail
