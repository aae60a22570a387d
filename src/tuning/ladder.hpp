#pragma once

#include <vector>

#include "tuning/options.hpp"

namespace morantail {

/// The rungs and their weights exp(−τ(W)/Θ). Without a clock, τ(t) = t.
///
/// A clock is negative on the left tail. Rungs with Θ < 0 read it as 0 there: they have no reason to shun
/// short histories, and regrow renews a history from its start only where the weights have stopped falling.
struct Ladder {
  std::vector<double> temperatures;
  std::vector<Knot> clock;

  [[nodiscard]] int size() const { return static_cast<int>(temperatures.size()); }

  /// ln w(W) on a rung, by W = 0 … w_max + 1.
  [[nodiscard]] std::vector<double> log_weights(int rung, int w_max) const;

  /// The number of rungs that don't shun the right tail, or the left one.
  [[nodiscard]] int rungs_toward(bool right) const;

  static void fields(auto& self, auto& archive) { archive(self.temperatures, self.clock); }
};

}  // namespace morantail
