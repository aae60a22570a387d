#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace morantail {

/// How the shakes of a score change a history. The tuner learns it along the range, and then freezes it.
struct Gait {
  /// A shake moves every number, or every so many, down to about one. The last kind changes whole rows
  /// instead.
  static constexpr int shakes = 4;
  static constexpr int kinds = shakes + 1;

  /// The rails between two heights. A zone's number is the root of ln w, since steps shrink as 1 over that.
  struct Zone {
    std::array<double, kinds> chances{1, 1, 1, 1, 1};
    std::array<double, shakes> steps{0.5, 0.7, 1, 1};

    static void fields(auto& self, auto& archive) { archive(self.chances, self.steps); }
  };

  int width = 4;          ///< how many of a row's first numbers are moved
  int numbers = 64;       ///< about how many a history has
  bool declares = false;  ///< the process has declared draws with rare outcomes
  std::array<std::vector<Zone>, 2> zones{
      {{Zone{}}, {Zone{}}}};  ///< on the left, and on the right; the last goes on

  static int zone_at(double log_weight) {
    return static_cast<int>(std::sqrt(std::clamp(log_weight, 0.0, 3000.0)));
  }

  static void fields(auto& self, auto& archive) {
    archive(self.width, self.numbers, self.declares, self.zones);
  }
};

}  // namespace morantail
