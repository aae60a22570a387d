#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "base/limits.hpp"
#include "morantail/detail/simulator.hpp"

/// What the sampler knows of a history once it has been simulated.
namespace morantail {

using detail::Keys;
using detail::Pin;
using detail::Sight;
using detail::Xi;

inline std::size_t bytes_of(const Xi& xi) {
  return xi.keys.size() * sizeof(std::uint64_t) + xi.pins.size() * sizeof(Pin);
}

struct Outcome {
  int rows = 0;  ///< the steps that it made
  /// What the user asked about. Past the end of the range, it is only known to lie there.
  double score = 0;
  /// The score on the sampler's own grid, from 1. Rungs that seek the left tail read it.
  int w = 0;
  /// How promising it has been, at its best. Rungs that seek the right tail read it. Without a guide it is W.
  int level = 0;
  double log_ratio = 0;        ///< ln of its probability, over that with tilted rows
  std::uint64_t recorded = 0;  ///< the recorder's sum over its steps
  int coarse_row =
      limits::rows;  ///< the first that has read a number as uniform with too few digits, if any has
  /// How far it has come toward a beacon of the left tail, and of the right one, as a depth in ln P.
  std::array<double, 2> beacon{};

  [[nodiscard]] bool is_coarse() const { return coarse_row < limits::rows; }
  void follow(bool right, double log_depth) {
    double& furthest = beacon[static_cast<std::size_t>(right)];
    furthest = std::max(furthest, log_depth);
  }

  static void fields(auto& self, auto& archive) {
    archive(self.rows, self.score, self.w, self.level, self.log_ratio, self.recorded, self.coarse_row,
            self.beacon);
  }
};

/// Of a process that has no score, and was stopped after at most `limit` rows.
inline Outcome outcome_of_steps(const detail::LegEnd& end, int limit) {
  const int time = end.stopped ? end.rows : limit + 1;
  return {end.rows, static_cast<double>(time), time, time, 0, end.recorded};
}

[[noreturn]] void refuse_sight(const Sight& sight, int row);
[[noreturn]] void refuse_endless_history();

/// Throws std::runtime_error for a score or a guide that no run can use.
inline const Sight& checked(const Sight& sight, int row) {
  if (!std::isfinite(sight.score) || sight.guide < 0 || sight.guide > limits::guide) refuse_sight(sight, row);
  return sight;
}

}  // namespace morantail
