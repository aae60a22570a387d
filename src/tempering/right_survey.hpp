#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/support.hpp"
#include "tempering/options.hpp"
#include "tempering/segment.hpp"

namespace morantail {

/// How far past a depth a tuned range goes, in ln P, so that an error of the survey never leaves it short.
double safety_margin(double log_depth);

/// The state of a survey of the right tail.
struct HazardCounts {
  Histogram trials;  ///< by t: how often generation t was simulated afresh
  Histogram deaths;  ///< and how often it was the last
  Histogram arrivals;
  int walkers = 0;

  void add(const Harvest& round, int horizon);
  static void fields(auto& self, auto& archive) {
    archive(self.trials, self.deaths, self.arrivals, self.walkers);
  }
};

/// What the counts say about P(T ≥ t), and where the survey should look next.
///
/// Every generation that regrow simulates is a fair trial of the hazard at its time, whatever the weights
/// were and whether or not the chain is in equilibrium. So all rounds can be pooled (the Kaplan–Meier
/// estimator), and wrong weights mend themselves: where walkers pile up or can't get through, the hazard is
/// soon known best. Nothing here assumes an exponential tail; the slope only guesses at times that no walker
/// has reached yet.
class RightSurvey {
 public:
  /// Throws InputError if the range turns out to be past a limit.
  RightSurvey(const HazardCounts& counts, const Range& range, const Support& support);

  [[nodiscard]] bool complete() const { return complete_; }

  /// The t_max of the next round, or of the run once the survey is complete.
  [[nodiscard]] int horizon() const { return horizon_; }

  /// The last time that histories reach: the horizon, unless they all end before it.
  [[nodiscard]] int end() const { return std::min(horizon_, wall_.value_or(horizon_)); }

  /// A time that many histories have reached and none has outlasted.
  [[nodiscard]] std::optional<int> wall() const { return wall_; }

  [[nodiscard]] int median() const;

  /// −ln P(T ≥ t) as far as it is measured.
  [[nodiscard]] double known_depth() const { return depth_[std::min(known_ + 1, horizon_)]; }

  /// −ln P(T ≥ t), by t = 1 … horizon + 1. It stays level past a wall.
  [[nodiscard]] const std::vector<double>& depth() const { return depth_; }

  /// ln of the weights under which the survey's own variance is least, by t = 1 … horizon.
  [[nodiscard]] std::vector<double> profile() const;

 private:
  void find_frontier(const HazardCounts& counts, const Support& support);
  void estimate_depth(const HazardCounts& counts, int limit, double wanted);
  [[nodiscard]] bool visited_enough(const HazardCounts& counts, const Range& range) const;
  void refuse_past_limits(const Range& range, bool deep_enough) const;

  int known_ = 0;  ///< the hazard is measured up to here
  std::optional<int> wall_;
  std::vector<double> depth_{0, 0};
  int horizon_ = 0;
  bool complete_ = false;
};

}  // namespace morantail
