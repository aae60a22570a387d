#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "base/archive.hpp"
#include "morantail/detail/simulator.hpp"

namespace morantail {

using detail::Fate;

/// How far a configuration has strayed from home, the median of T, since it last crossed it. A configuration
/// that has been home has forgotten its past, so the excursions that reach a time count the independent
/// histories seen there. Nothing counts before the first visit home. On the left an excursion counts only
/// once it is back, as the survey there would take walkers that it has trapped for a success.
struct Excursion {
  int highest = std::numeric_limits<int>::max();
  int lowest = 0;
  static void fields(auto& self, auto& archive) { archive(self.highest, self.lowest); }
};

/// What moves have cost, and how they fared. Arrays are by the class of a redraw; other moves use the first.
struct Usage {
  std::array<std::int64_t, 3> proposed{};
  std::array<std::int64_t, 3> accepted{};
  std::int64_t generations = 0;
  std::int64_t effort = 0;

  Usage& operator+=(const Usage& other);
  [[nodiscard]] std::int64_t moves() const { return proposed[0] + proposed[1] + proposed[2]; }
  static void fields(auto& self, auto& archive) {
    archive(self.proposed, self.accepted, self.generations, self.effort);
  }
};

Usage total_usage(const std::vector<Usage>& rungs);

/// What moves on one rung have seen. All of it is integers, so sums don't depend on who adds them up.
struct Tally {
  explicit Tally(int t_max);

  /// Counts one move that ended in `fate`.
  void record(Fate fate, int home, Excursion& excursion) {
    const int w = fate.time;
    ++counts[w];
    offspring[w] += fate.offspring;
    if (w <= home) excursion.highest = home;

    if (w > excursion.highest) arrive(std::exchange(excursion.highest, w) + 1, w);
    if (w >= home && excursion.lowest > 0 && excursion.lowest < home) arrive(excursion.lowest, home - 1);
    excursion.lowest = w >= home ? home : std::min(excursion.lowest, w);
  }

  std::vector<std::int64_t> counts;  ///< by W
  std::vector<Wide> offspring;       ///< the sum of U, by W
  std::vector<std::int64_t> cuts;    ///< by the number of rows that regrow kept
  /// The running sum of this is the number of excursions that have reached each time.
  std::vector<std::int64_t> arrival_steps;
  Usage usage;

 private:
  void arrive(int first, int last) {
    ++arrival_steps[first];
    --arrival_steps[last + 1];
  }
};

}  // namespace morantail
