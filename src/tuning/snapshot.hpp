#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "moves/replica.hpp"
#include "tuning/hazard_survey.hpp"
#include "tuning/measurements.hpp"
#include "tuning/plan.hpp"
#include "tuning/tail_survey.hpp"
#include "tuning/trace.hpp"

namespace morantail {

/// A pilot shows the size of a score. The surveys and the scout find the ladder. The warm-up samples on it
/// until the chains have forgotten their start; what it measured is then dropped, and counts only for a run
/// that is stopped before. Files hold these numbers.
enum class Stage { pilot = -2, scouting = -1, right_survey = 0, left_survey = 1, warm_up = 2, sampling = 3 };

/// The whole state of a tempering run between two sweeps.
struct Snapshot {
  Stage stage = Stage::right_survey;
  std::int64_t sweep = 0;  ///< since the start of tuning
  std::int64_t generations = 0;
  bool seeks_rare_draws = true;  ///< false for a run that release 1.0 began, which goes on as it would have
  Plan plan;
  std::vector<Walker> walkers;  ///< by slot

  std::int64_t stage_start = 0;
  std::int64_t round_end = 0;
  Tally round;
  std::array<std::int64_t, 2> survey_effort{};  ///< on the left, and on the right
  HazardCounts hazards;                         ///< the right survey of a number of steps
  TailSurvey upper;                             ///< that of a score
  TailSurvey left;
  double target = infinity;  ///< the score that the range must reach, if that is known
  double lowest = infinity;  ///< of the pilot's scores
  bool fractional = false;   ///< a score was not a whole number

  RightTail right;
  double depth = 0;  ///< of the right end, in powers of ten, as surveyed
  std::int64_t survey_generations = 0;
  bool scouted_early = false;  ///< before the survey was complete
  int scoutings = 0;
  double edit_effort = 0.5;  ///< the share of the effort on the right that a score's edits get
  /// The scouts' estimate of −ln P of a score or more. The result is checked against it.
  double scouted_score = 0;
  double scouted_depth = infinity;
  Tilt tilt;
  Guidance guidance;

  std::vector<std::string> problems;  ///< faults of the ladder that no amount of sampling would mend
  std::vector<std::string> notes;
  std::int64_t warm_up_sweeps = 0;  ///< that walkers took to get home from a cold start; 0 without one
  Measurements measurements;
  Trace trace;

  /// The round trips made, over `per_rung` for each rung that serves an end, at the end where that is least.
  /// Infinite if both ends are home.
  [[nodiscard]] double share_of_trips(double per_rung) const;

  /// The names under which it is saved. They are the format; the members may change.
  void tie(const Mapping& map);
};

}  // namespace morantail
