#pragma once

#include "tempering/measurements.hpp"
#include "tempering/trace.hpp"
#include "tuning/tuner.hpp"

namespace morantail {

/// The whole state of a tempering run between two sweeps.
struct Snapshot {
  explicit Snapshot(Brief brief);

  Tuner tuner;
  std::int64_t sweep = 0;  ///< since the start of tuning
  std::int64_t generations = 0;
  Walkers walkers;  ///< by slot
  Measurements measurements;
  Trace trace;

  [[nodiscard]] const Setup& setup() const { return tuner.setup(); }
  [[nodiscard]] const Plan& plan() const { return tuner.setup().plan; }
  [[nodiscard]] bool has_ladder() const { return tuner.phase() >= Tuner::Phase::warming_up; }
  [[nodiscard]] bool is_measuring() const { return tuner.phase() == Tuner::Phase::measuring; }
  [[nodiscard]] double share_of_trips(double per_rung) const {
    return plan().share_of_trips(measurements.round_trips, per_rung);
  }

  /// The names under which it is saved. They are the format; the members may change.
  void tie(const Mapping& map);
};

}  // namespace morantail
