#pragma once

#include <array>

#include "process/kernel.hpp"
#include "tuning/options.hpp"
#include "tuning/scouting.hpp"
#include "tuning/snapshot.hpp"

namespace morantail {

/// Takes a run from its settings to a frozen plan, round by round. It holds no state of its own, and knows
/// nothing of when the run is to stop, so a run that is extended has the past that it would have had anyway.
class Tuner {
 public:
  /// `ranks` only matters to `ladders: auto`.
  Tuner(Range range, TemperingOptions options, Kernel kernel, int ranks);

  [[nodiscard]] Snapshot start() const;

  /// Learns from the round of sweeps that has just ended, and plans the next.
  void end_round(Snapshot& run) const;

  /// In the stage of scouting, these take the place of a round.
  [[nodiscard]] std::vector<Mission> missions(const Snapshot& run) const { return scouting_.missions(run); }
  void end_scouting(Snapshot& run, Censuses parties) const;

 private:
  [[nodiscard]] int rungs() const;
  [[nodiscard]] bool starts_cold(const Snapshot& run) const;
  [[nodiscard]] std::array<double, 3> class_sizes(int rows) const;
  void end_pilot(Snapshot& run) const;
  void survey_steps(Snapshot& run) const;
  void survey_score(Snapshot& run) const;
  void plan_upper_round(Snapshot& run) const;
  void begin_scouting(Snapshot& run) const;
  void begin_left_survey(Snapshot& run) const;
  void survey_left(Snapshot& run) const;
  void plan_left_round(Snapshot& run) const;
  void fix_ladder(Snapshot& run) const;
  void place_ladder(Snapshot& run) const;
  void adopt_given_ladder(Snapshot& run) const;
  void prepare_redraw(Snapshot& run) const;
  void warm_up(Snapshot& run) const;

  Range range_;
  TemperingOptions options_;
  Kernel kernel_;
  Scouting scouting_;
  int ranks_;
};

}  // namespace morantail
