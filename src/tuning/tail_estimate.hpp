#pragma once

#include <cstdint>
#include <vector>

#include "analysis/blocks.hpp"
#include "base/numeric.hpp"

namespace morantail {

/// What the rounds of a survey by any move say about a tail. It is written for the left one, with vectors by
/// t = W below home; the right tail of a score is given to it mirrored.
///
/// It estimates the reverse hazard P(T = t) / P(T ≤ t), which needs equilibrium only among neighbouring
/// times, and pools the rounds by how many counts each had there (after Berg's multicanonical recursion).
/// Where wrong weights trap the walkers, their counts soon outvote the wrong estimate.
class TailEstimate {
 public:
  TailEstimate() = default;

  /// `log_depth` is the −ln P to go to. If t counts steps, none is below `shortest`; for a score that is 0.
  TailEstimate(int home, double log_depth, int shortest);

  /// `price` is that of a tally.
  void add(Histogram counts, const Histogram& arrivals, const std::vector<double>& log_weights,
           double price = infinity);

  /// The grid of a score is open at first: t = 1 is all that lies beyond the last mark, and can't be the
  /// goal. Nothing below t is wanted; with t = 1, the grid stays open.
  void stop_at(int t) { shortest_ = t > 1 ? t : 0; }
  void ignore_depth() { log_depth_ = infinity; }
  [[nodiscard]] bool wants_marks() const { return shortest_ == 0 && goal() == 1 && !stalled_; }
  /// Splits t = 1 into so many more.
  void split(int marks);

  [[nodiscard]] bool complete() const { return reached_goal() || stalled_; }

  /// True if walkers have often been to the last mark, and no ordinary move has got past it.
  [[nodiscard]] bool is_at_cliff() const;

  /// True once walkers have gone deep, and have been slow to come home.
  [[nodiscard]] bool is_lagging() const { return lagging_; }

  /// True if the survey got to its depth or to the shortest possible time.
  [[nodiscard]] bool reached_goal() const;

  /// The shortest time, no deeper than needed, that enough excursions have reached.
  [[nodiscard]] int end() const;

  [[nodiscard]] std::vector<double> log_p() const;
  [[nodiscard]] const std::vector<double>& log_cdf() const { return log_cdf_; }

  /// The left part of a profile, by t = 1 … w_max. While exploring it leans past the shortest time seen.
  [[nodiscard]] std::vector<double> profile(int w_max) const;

  static void fields(auto& self, auto& archive) {
    archive(self.home_, self.log_depth_, self.enough_depth_, self.shortest_, self.counts_, self.arrivals_,
            self.exposure_, self.log_cdf_, self.moves_, self.next_review_, self.reviewed_depth_,
            self.stalled_, self.lagging_, self.cliff_.height, self.cliff_.price, self.cliff_.waited);
  }

 private:
  [[nodiscard]] bool counts_steps() const { return enough_depth_ < infinity; }
  [[nodiscard]] int goal() const;
  void review_progress();
  void learn_price(double price, std::int64_t counts);

  int home_ = 1;

  double log_depth_ = 0;
  double enough_depth_ = infinity;
  int shortest_ = 1;
  std::vector<double> counts_;  ///< with all times from home on in one last bin
  Histogram arrivals_;
  std::vector<double> exposure_;  ///< the counts below t, reweighted to t
  std::vector<double> log_cdf_;
  std::int64_t moves_ = 0;
  std::int64_t next_review_ = 0;
  double reviewed_depth_ = 0;
  bool stalled_ = false;
  bool lagging_ = false;
  /// Between the last mark of a score and what lies beyond, while nothing has been counted there.
  struct Cliff {
    double height = 0;  ///< in ln w
    double price = infinity;
    std::int64_t waited = 0;
  };
  Cliff cliff_{};
};

}  // namespace morantail
