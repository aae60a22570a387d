#pragma once

#include <cstdint>
#include <vector>

#include "analysis/blocks.hpp"
#include "base/numeric.hpp"

namespace morantail {

/// A survey of a tail by any move. It is written for the left one, with vectors by t = W below home; the
/// right tail of a score is given to it mirrored.
///
/// It estimates the reverse hazard P(T = t) / P(T ≤ t), which needs equilibrium only among neighbouring
/// times, and pools the rounds by how many counts each had there (after Berg's multicanonical recursion).
/// Where wrong weights trap the walkers, their counts soon outvote the wrong estimate.
class TailSurvey {
 public:
  TailSurvey() = default;

  /// `log_depth` is the −ln P to go to, and no T is below `shortest`.
  TailSurvey(int home, double log_depth, int shortest);

  void add(Histogram counts, const Histogram& arrivals, const std::vector<double>& log_weights);

  /// The grid of a score is open at first: t = 1 is all that lies beyond the last mark, and can't be the
  /// goal. Nothing below t is wanted; with t = 1, the grid stays open.
  void stop_at(int t) { shortest_ = t > 1 ? t : 0; }
  void ignore_depth() { log_depth_ = infinity; }
  /// Puts more weight where it shortens the trips most, which release 1.0 did not. If t counts steps, the
  /// survey may also end just above `log_depth`, where the next time lies far below it.
  void economise(bool counts_steps, double log_depth) {
    thrifty_ = true;
    if (counts_steps) enough_depth_ = log_depth;
  }
  [[nodiscard]] bool wants_marks() const { return shortest_ == 0 && goal() == 1 && !stalled_; }
  /// Splits t = 1 into so many more.
  void split(int marks);

  [[nodiscard]] bool complete() const { return reached_goal() || stalled_; }

  /// True once walkers have gone deep, and have been slow to come home.
  [[nodiscard]] bool is_lagging() const { return lagging_; }

  /// True if the survey got to its depth or to the shortest possible time.
  [[nodiscard]] bool reached_goal() const;

  /// The shortest time, no deeper than needed, that enough excursions have reached.
  [[nodiscard]] int end() const;

  [[nodiscard]] std::vector<double> log_p() const;
  [[nodiscard]] const std::vector<double>& log_cdf() const { return log_cdf_; }
  [[nodiscard]] std::int64_t counts_at(int t) const { return counts_[t]; }

  /// The left part of a profile, by t = 1 … w_max. While exploring it leans past the shortest time seen.
  [[nodiscard]] std::vector<double> profile(int w_max) const;

  void tie(const Mapping& map);

 private:
  [[nodiscard]] bool counts_steps() const { return enough_depth_ < infinity; }
  [[nodiscard]] double bonus(int t, int edge) const;
  [[nodiscard]] int goal() const;
  [[nodiscard]] int reached_by(std::int64_t trips) const;
  void review_progress();

  int home_ = 1;

  double log_depth_ = 0;
  double enough_depth_ = infinity;
  int shortest_ = 1;
  Histogram counts_;  ///< with all times from home on in one last bin
  Histogram arrivals_;
  std::vector<double> exposure_;  ///< the counts below t, reweighted to t
  std::vector<double> log_cdf_;
  std::int64_t moves_ = 0;
  std::int64_t next_review_ = 0;
  double reviewed_depth_ = 0;
  bool thrifty_ = false;
  bool stalled_ = false;
  bool lagging_ = false;
};

}  // namespace morantail
