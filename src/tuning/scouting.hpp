#pragma once

#include "process/range.hpp"
#include "tuning/census.hpp"
#include "tuning/snapshot.hpp"

namespace morantail {

/// Sends the scouts up the surveyed range, and decides from what they find whether the run needs tilted rows,
/// a guide, or a longer range. Usually it needs none, and stays as the survey left it.
///
/// At first each party tilts one band. If some matter, all parties go again with the tilt that the run would
/// use, which either confirms it or shows a false alarm. That is dear, so where luck could explain the alarm
/// they first repeat their own bands with more walkers.
class Scouting {
 public:
  /// Unless it `may_steer`, it only reports a rare draw that matters as a problem.
  Scouting(const Range& range, int draws, bool may_steer)
      : range_(range), draws_(draws), may_steer_(may_steer) {}

  [[nodiscard]] std::vector<Mission> missions(const Snapshot& run) const;
  /// Returns true if the scouts must go again.
  bool learn(Snapshot& run, Censuses parties) const;

 private:
  [[nodiscard]] Tilt suspected_tilt(Censuses parties, int stages, double margin) const;
  bool reach_further(Snapshot& run, Censuses parties) const;
  [[nodiscard]] double wanted_depth() const;

  Range range_;
  int draws_;
  bool may_steer_;
};

}  // namespace morantail
