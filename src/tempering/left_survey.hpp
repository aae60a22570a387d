#pragma once

#include <cstdint>
#include <vector>

#include "tempering/segment.hpp"

namespace morantail {

/// A survey of the left tail with the edit move. Vectors are by t, below home.
///
/// It estimates the reverse hazard P(T = t) / P(T ≤ t), which needs equilibrium only among neighbouring
/// times, and pools the rounds by how many counts each had there (after Berg's multicanonical recursion).
/// Where wrong weights trap the walkers, their counts soon outvote the wrong estimate.
class LeftSurvey {
 public:
  LeftSurvey() = default;

  /// `log_depth` is the −ln P to go to, and no T is below `shortest`.
  LeftSurvey(int home, double log_depth, int shortest);

  void add(const Harvest& round, const std::vector<double>& log_weights);

  [[nodiscard]] bool complete() const { return reached_goal() || stalled_; }

  /// True if the survey got to its depth or to the shortest possible time.
  [[nodiscard]] bool reached_goal() const;

  /// The shortest time, no deeper than needed, that enough excursions have reached.
  [[nodiscard]] int end() const;

  [[nodiscard]] std::vector<double> log_p() const;

  /// The left part of a profile, by t = 1 … t_max. While exploring it leans past the shortest time seen.
  [[nodiscard]] std::vector<double> profile(int t_max) const;

  static void fields(auto& self, auto& archive) {
    archive(self.home_, self.log_depth_, self.shortest_, self.counts_, self.arrivals_, self.exposure_,
            self.log_cdf_, self.moves_, self.next_review_, self.reviewed_depth_, self.stalled_);
  }

 private:
  [[nodiscard]] int goal() const;
  [[nodiscard]] int reached_by(std::int64_t trips) const;
  void review_progress();

  int home_ = 1;

  double log_depth_ = 0;
  int shortest_ = 1;
  Histogram counts_;  ///< with all times from home on in one last bin
  Histogram arrivals_;
  std::vector<double> exposure_;  ///< the counts below t, reweighted to t
  std::vector<double> log_cdf_;
  std::int64_t moves_ = 0;
  std::int64_t next_review_ = 0;
  double reviewed_depth_ = 0;
  bool stalled_ = false;
};

}  // namespace morantail
