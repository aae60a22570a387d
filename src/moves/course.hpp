#pragma once

#include <algorithm>
#include <vector>

#include "base/numeric.hpp"
#include "moves/rare_draws.hpp"

/// How a simulated history is judged: its W, and its level. All rungs share one course.
namespace morantail {

/// How promising a state is: ln of the chance that it gets far, over that of any history. It is the depth at
/// its W, plus a bonus for its class. A class is a value of the guide and a band of the tilt.
struct Guidance {
  static constexpr double quantum = 0.5;  // of a level, in ln w; regrow's rails are ln 2 apart

  std::vector<int> stages{};    ///< the W at which each row of the table begins
  std::vector<double> depth{};  ///< −ln P of getting to each W
  int guides = 1;
  int bands = 1;
  std::vector<double> bonus{};  ///< by stage, band and guide

  [[nodiscard]] bool empty() const { return stages.empty(); }
  [[nodiscard]] int levels() const;

  static void fields(auto& self, auto& archive) {
    archive(self.stages, self.depth, self.guides, self.bands, self.bonus);
  }
};

struct Course {
  int w_max = 0;  ///< W = w_max + 1 is all that lies higher
  /// Without a score, W is the number of steps. With one, it is 1 + the number of marks below the score.
  bool scored = false;
  std::vector<double> marks{};
  double ceiling = infinity;  ///< a history ends once its score is above this
  Guidance guidance{};
  Tilt tilt{};

  [[nodiscard]] int w_of(double score) const {
    if (!scored) return static_cast<int>(std::min(score, w_max + 1.0));
    return 1 + static_cast<int>(std::lower_bound(marks.begin(), marks.end(), score) - marks.begin());
  }

  static void fields(auto& self, auto& archive) {
    archive(self.w_max, self.scored, self.marks, self.ceiling, self.guidance, self.tilt);
  }
};

/// A guidance in the form that is quick to read at every step.
class Levels {
 public:
  explicit Levels(const Guidance& guidance);

  /// Of a state whose history has the likelihood ratio `log_ratio`.
  [[nodiscard]] int of_state(int w, int bands, int guide, double log_ratio) const {
    const bool known = guide < guidance_.guides;
    const double bonus = known ? guidance_.bonus[row_[w] + bands * guidance_.guides + guide] : 0;
    return of_promise(guidance_.depth[w] + bonus + log_ratio);
  }
  /// Of one that has no future.
  [[nodiscard]] int of_end(int w, double log_ratio) const {
    return of_promise(guidance_.depth[w] + log_ratio);
  }

 private:
  [[nodiscard]] int of_promise(double promise) const {
    return static_cast<int>(std::clamp(promise / Guidance::quantum, 0.0, top_)) + 1;
  }

  const Guidance& guidance_;
  std::vector<int> row_;  ///< by W: where its stage begins in the table
  double top_;
};

}  // namespace morantail
