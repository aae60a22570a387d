#pragma once

#include <numbers>
#include <string>
#include <vector>

#include "process/kernel.hpp"
#include "tuning/options.hpp"
#include "tuning/pace.hpp"
#include "tuning/placement.hpp"
#include "tuning/tails.hpp"

/// What goes into the tuner's stages, and what comes out.
namespace morantail {

/// What the tuner is asked for. No stage changes it.
struct Brief {
  Range range;
  TemperingOptions options;
  Kernel kernel;
  int ranks = 1;  ///< only matters to `ladders: auto`

  [[nodiscard]] int rungs() const { return replica_count(options, range.tails); }
  [[nodiscard]] bool redraws() const { return options.moves == Moves::redraw; }
  /// The depth that was asked for, in ln P.
  [[nodiscard]] double log_depth() const { return range.depth.value_or(default_depth) * std::numbers::ln10; }
};

/// An independent estimate of −ln P of a score or more, against which the result is checked.
struct Sighting {
  double score = 0;
  double log_depth = infinity;

  static void fields(auto& self, auto& archive) { archive(self.score, self.log_depth); }
};

/// What is known of the law. A stage begins with a copy of the last one's chart, and returns a fuller one.
struct Chart {
  Course course;
  int home = 1;  ///< the W of the median
  RightTail right;
  LeftTail left;
  double lowest = infinity;  ///< of the pilot's scores
  bool fractional = false;   ///< a score was not a whole number
  double target = infinity;  ///< the score that the range must reach, if that is known
  Sighting scouted;
  Pace pace;
  std::vector<std::string> problems;

  static void fields(auto& self, auto& archive) {
    archive(self.course, self.home, self.right, self.left, self.lowest, self.fractional, self.target,
            self.scouted, self.pace, self.problems);
  }
};

/// What a run measures with, and what its verdict must know of the tuning.
struct Setup {
  Plan plan;
  double depth = 0;  ///< of the range as surveyed, in powers of ten
  Sighting scouted;
  double survey_effort = 1e6;         ///< a warm-up gives up after a multiple of this
  std::int64_t cold_sweeps = 0;       ///< that walkers took to get home from a cold start; 0 without one
  std::vector<std::string> problems;  ///< faults of the ladder that no amount of sampling would mend
  std::vector<std::string> notes;

  void tie(const Mapping& map) {
    plan.tie(map);
    map("depth", depth);
    map("scouted_score", scouted.score);
    map("scouted_depth", scouted.log_depth);
    map("effort_of_surveys", survey_effort);
    map("warm_up_sweeps", cold_sweeps);
    map("problems", problems);
    map("notes", notes);
  }
};

/// What a round of sweeps has brought.
struct Round {
  std::int64_t sweeps = 0;
  Tally tally;

  static void fields(auto& self, auto& archive) { archive(self.sweeps, self.tally); }
};

/// Rounds grow with their stage, by an eighth, so that deciding between them costs little.
inline std::int64_t round_after(std::int64_t sweeps) { return std::max<std::int64_t>(sweeps / 8, 1); }

using Walkers = std::vector<Walker>;

}  // namespace morantail
