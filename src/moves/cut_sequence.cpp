#include "moves/cut_sequence.hpp"

#include <cmath>
#include <numbers>

#include "base/numeric.hpp"

namespace morantail {

void CutSequence::begin_sweep(const std::vector<double>& log_weight, int level, Row& random) {
  const double above_rail = rails_.begin(random);
  const auto rail_of = [&](int t) {
    return std::floor((log_weight[t] - log_weight[level]) * std::numbers::log2e + above_rail);
  };

  rail_below_.assign(log_weight.size(), 0);
  level_below_.assign(1, 0);
  double last = rail_of(1);
  for (int t = 2; t < length(log_weight); ++t) {
    const double rail = rail_of(t);
    // No cut ever skips more rails than it remembers, so a greater jump in the weights acts like that many.
    const auto crossed = rail - last < Rails::memory ? static_cast<int>(rail - last) : Rails::memory;
    for (int i = 0; i < crossed; ++i) level_below_.push_back(t - 1);
    rail_below_[t] = length(level_below_) - 1;
    last = rail;
  }
}

}  // namespace morantail
