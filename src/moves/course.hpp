#pragma once

#include <algorithm>
#include <vector>

#include "base/numeric.hpp"
#include "moves/beacon.hpp"
#include "moves/marks.hpp"
#include "moves/rare_draws.hpp"

/// How a simulated history is judged: its W, and its level. All rungs share one course.
namespace morantail {

/// How promising a state is: ln of the chance that it gets far, over that of any history. It is the depth at
/// its W, plus a bonus for its class. A class is a value of the guide and a band of the tilt.
struct Guidance {
  static constexpr double quantum = 0.5;  // of a level, in ln w; regrow's rails are ln 2 apart

  std::vector<int> stops{};     ///< the W at which each row of the table begins
  std::vector<double> depth{};  ///< −ln P of getting to each W
  int guides = 1;
  int bands = 1;
  std::vector<double> bonus{};  ///< by stop, band and guide

  [[nodiscard]] bool empty() const { return stops.empty(); }
  [[nodiscard]] int levels() const;

  static void fields(auto& self, auto& archive) {
    archive(self.stops, self.depth, self.guides, self.bands, self.bonus);
  }
};

struct Course {
  Marks marks{};
  Guidance guidance{};
  Tilt tilt{};
  std::vector<Beacon> beacons{};

  static void fields(auto& self, auto& archive) {
    archive(self.marks, self.guidance, self.tilt, self.beacons);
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
  std::vector<int> row_;  ///< by W: where its stop begins in the table
  double top_;
};

}  // namespace morantail
