#pragma once

#include <optional>
#include <vector>

#include "analysis/reconstruction.hpp"
#include "tuning/ladder.hpp"

namespace morantail {

/// How a ladder given by hand will fare on a surveyed law.
///
/// A configuration diffuses in W, and the time it needs adds up like resistances in series: each stretch adds
/// the inverse of how much all rungs together sample it.
class Forecast {
 public:
  Forecast(const Ladder& ladder, const LogLaw& law);

  /// If no run could cover 1 … right_end, the time that is sampled worst.
  [[nodiscard]] std::optional<int> gap(int right_end) const;

  /// The shortest time from `left_end` up that walkers will reach from `home`.
  [[nodiscard]] int left_reach(int left_end, int home) const;

 private:
  [[nodiscard]] double resistance(int t, const std::vector<double>& log_tail) const;

  const LogLaw& law_;
  std::vector<double> density_;  ///< the sum of the rungs' histograms
};

}  // namespace morantail
