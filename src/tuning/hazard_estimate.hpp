#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "measure/tally.hpp"
#include "process/kernel.hpp"
#include "process/range.hpp"
#include "tuning/tails.hpp"

namespace morantail {

/// What regrow has seen of a number of steps.
struct HazardCounts {
  Histogram trials;  ///< by t: how often generation t was simulated afresh
  Histogram deaths;  ///< and how often it was the last
  Histogram arrivals;
  int walkers = 0;

  void add(const Tally& round, int horizon);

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
class HazardEstimate {
 public:
  /// Throws InputError if the range turns out to be past a limit.
  HazardEstimate(const HazardCounts& counts, Range range, const Support& support);

  [[nodiscard]] bool complete() const { return complete_; }

  [[nodiscard]] int median() const;

  /// −ln P(T ≥ t) as far as it is measured.
  [[nodiscard]] double known_depth() const { return depth_[std::min(known_ + 1, horizon_)]; }

  /// As far as the next round is to look, or the run once the survey is complete.
  [[nodiscard]] RightTail tail() const { return {depth_, wall_.value_or(0)}; }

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
