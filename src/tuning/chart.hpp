#pragma once

#include <array>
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

using Walkers = std::vector<Walker>;

/// What the tuner is asked for. No stage changes it.
struct Brief {
  Range range;
  TemperingOptions options;
  Kernel kernel;
  int ranks = 1;  ///< only matters to `ladders: auto`

  [[nodiscard]] int rungs() const { return replica_count(options, range.tails); }
  [[nodiscard]] bool redraws() const { return options.moves == Moves::redraw; }
  /// With a ladder or a move that the user has chosen, the scouts only report.
  [[nodiscard]] bool may_steer() const { return options.temperatures.empty() && !redraws(); }
  /// The depth that was asked for, in ln P.
  [[nodiscard]] double log_depth() const { return range.depth.value_or(default_depth) * std::numbers::ln10; }
};

/// An independent estimate of −ln P of a score or more, or on the left of a score or less, against which the
/// result is checked. The chance that its P is a thousand times the truth is 1e-3 at most.
struct Sighting {
  double score = 0;
  double log_depth = infinity;
  bool right = true;

  static void fields(auto& self, auto& archive) { archive(self.score, self.log_depth, self.right); }
};

/// What is known of the law. A stage begins with a copy of the last one's chart, and returns a fuller one.
struct Chart {
  Course course;
  int home = 1;  ///< the W of the median
  RightTail right;
  LeftTail left;
  double lowest = infinity;  ///< of the pilot's scores
  bool fractional = false;   ///< a score was not a whole number
  bool has_varied = false;   ///< one differed from the lowest
  double target = infinity;  ///< the score that the range must reach, if that is known
  /// The scores beyond which histories have coarse numbers, on the left and on the right.
  std::array<double, 2> coarse{-infinity, infinity};
  std::array<Walkers, 2> deepest;  ///< some histories of the last survey of each tail
  int heatings = 0;
  std::vector<Sighting> sightings;
  Pace pace;
  std::vector<std::string> problems;

  /// Takes what every survey of a score learns from a round, beside its tail.
  void note(const Tally& round, bool rightward, const Walkers& walkers);

  static void fields(auto& self, auto& archive) {
    archive(self.course, self.home, self.right, self.left, self.lowest, self.fractional, self.has_varied,
            self.target, self.coarse, self.deepest, self.heatings, self.sightings, self.pace, self.problems);
  }
};

/// What a run measures with, and what its verdict must know of the tuning.
struct Setup {
  Plan plan;
  double depth = 0;  ///< of the range as surveyed, in powers of ten
  std::vector<Sighting> sightings;
  double survey_effort = 1e6;         ///< a warm-up gives up after a multiple of this
  std::int64_t cold_sweeps = 0;       ///< that walkers took to get home from a cold start; 0 without one
  std::vector<std::string> problems;  ///< faults of the ladder that no amount of sampling would mend
  std::vector<std::string> notes;

  void tie(const Mapping& map) {
    plan.tie(map);
    map("depth", depth);
    map.column("scouted_score", sightings, &Sighting::score);
    map.column("scouted_depth", sightings, &Sighting::log_depth);
    map.column("scouted_right", sightings, &Sighting::right);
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

}  // namespace morantail
