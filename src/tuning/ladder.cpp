#include "tuning/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {
namespace {

std::vector<double> read_clock(const std::vector<Knot>& clock, int w_max) {
  std::vector<double> tau(w_max + 2);
  if (clock.empty()) {
    std::iota(tau.begin(), tau.end(), 0.0);
    return tau;
  }
  auto next = clock.begin();
  for (int t = 0; t < length(tau); ++t) {
    while (next != clock.end() && next->t <= t) ++next;
    if (next == clock.begin() || next == clock.end()) {
      tau[t] = next == clock.begin() ? clock.front().tau : clock.back().tau;
    } else {
      const Knot& last = *(next - 1);
      tau[t] = std::lerp(last.tau, next->tau, static_cast<double>(t - last.t) / (next->t - last.t));
    }
  }
  return tau;
}

}  // namespace

std::vector<double> Ladder::log_weights(int rung, int w_max) const {
  const double theta = temperatures[rung];
  std::vector<double> weights = read_clock(clock, w_max);
  for (double& tau : weights) tau = std::isinf(theta) ? 0 : -(theta < 0 ? std::max(tau, 0.0) : tau) / theta;
  return weights;
}

int Ladder::rungs_toward(bool right) const {
  return static_cast<int>(std::count_if(temperatures.begin(), temperatures.end(), [right](double theta) {
    return std::isinf(theta) || (theta < 0) == right;
  }));
}

}  // namespace morantail
