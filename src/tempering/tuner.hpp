#pragma once

#include "chain/kernels.hpp"
#include "tempering/snapshot.hpp"

namespace morantail {

/// Takes a run from its settings to a frozen plan, round by round. It holds no state of its own, and knows
/// nothing of when the run is to stop, so a run that is extended has the past that it would have had anyway.
class Tuner {
 public:
  /// `ranks` only matters to `ladders: auto`.
  Tuner(Range range, TemperingOptions options, const Kernel& kernel, int ranks);

  [[nodiscard]] Snapshot start() const;

  /// Learns from the round that has just ended, and plans the next.
  void end_round(Snapshot& run) const;

 private:
  [[nodiscard]] int rungs() const;
  [[nodiscard]] RightSurvey survey(const Snapshot& run) const;
  [[nodiscard]] std::array<double, 3> class_sizes(int t_max) const;

  void survey_right(Snapshot& run) const;
  void survey_left(Snapshot& run) const;
  void fix_ladder(Snapshot& run) const;
  void adopt_given_ladder(Snapshot& run, const RightSurvey& right) const;
  void prepare_redraw(Snapshot& run) const;
  void describe_ends(Snapshot& run, const RightSurvey& right) const;
  void warm_up(Snapshot& run) const;

  Range range_;
  TemperingOptions options_;
  Support support_;
  std::array<int, 3> redraw_layout_;
  int ranks_;
};

}  // namespace morantail
