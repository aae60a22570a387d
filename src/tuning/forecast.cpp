#include "tuning/forecast.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric.hpp"

namespace morantail {
namespace {

/// Moves on each rung for one round trip, past which a ladder is given up. A flat one needs depth² at most.
double most_moves(double allowance, double log_depth) { return allowance + 10 * log_depth * log_depth; }

constexpr double right_allowance = 1e7;  // about a second on each rung
constexpr double left_allowance = 1e4;   // edit takes many moves for each step that regrow makes in one

}  // namespace

Forecast::Forecast(const Ladder& ladder, const LogLaw& law) : law_(law), density_(law.p.size()) {
  for (int rung = 0; rung < ladder.size(); ++rung) {
    std::vector<double> biased = ladder.log_weights(rung, length(law.p) - 2);
    add_to(biased, law.p);
    const double log_total = log_sum(biased);
    for (int t = 1; t < length(biased); ++t) density_[t] += std::exp(biased[t] - log_total);
  }
}

std::optional<int> Forecast::gap(int right_end) const {
  double moves = 0;
  double worst = 0;
  int worst_time = 1;
  for (int t = 1; t <= right_end; ++t) {
    const double here = resistance(t, law_.survival);
    moves += here;
    if (here > worst) worst_time = t;
    worst = std::max(worst, here);
  }
  if (moves <= most_moves(right_allowance, law_.survival[right_end])) return std::nullopt;
  return worst_time;
}

int Forecast::left_reach(int left_end, int home) const {
  double moves = 0;
  int t = home;
  while (t > left_end &&
         (moves += resistance(t - 1, law_.cdf)) <= most_moves(left_allowance, law_.cdf[left_end]))
    --t;
  return t;
}

double Forecast::resistance(int t, const std::vector<double>& log_tail) const {
  if (law_.p[t] == -infinity) return 0;
  const double hazard = std::exp(law_.p[t] - log_tail[t]);
  return hazard * hazard / density_[t];
}

}  // namespace morantail
