#include "tuning/tails.hpp"

#include <algorithm>

#include "moves/marks.hpp"

namespace morantail {

/// 3% for a shallow range, where a run's own error is the danger; for a deep one, five of the survey's
/// errors.
double safety_margin(double log_depth) { return std::min(0.03 * log_depth, 2.2 + 0.002 * log_depth); }

/// They are about 0.45 apart in ln P, so a cut can fall near each rail.
std::vector<double> marks_among(const std::vector<double>& scores, bool right) {
  std::vector<double> marks;
  for (const double share_beyond : {0.64, 0.4, 0.25}) {
    const auto beyond = static_cast<std::size_t>(share_beyond * length(scores));
    marks.push_back(right ? scores[scores.size() - 1 - beyond] : just_below(scores[beyond]));
  }
  return marks;
}

void RightTail::extend(int w_max, double last_depth) {
  const double step = std::max(last_depth - log_depth.back(), 0.0) / (w_max - this->w_max());
  while (length(log_depth) < w_max + 2) log_depth.push_back(log_depth.back() + step);
}

double RightTail::slope() const {
  const int last = w_max() + 1;
  const int first = last - std::max(last / 4, 1);
  return wall > 0 ? 0 : (log_depth[last] - log_depth[first]) / (last - first);
}

void RightTail::resize(int w_max) {
  const double step = slope();
  while (length(log_depth) < w_max + 2) log_depth.push_back(log_depth.back() + step);
  log_depth.resize(w_max + 2);
}

/// Halfway between W and W + 1, so that a step which few survive gets more trials than the others.
std::vector<double> RightTail::profile() const {
  std::vector<double> profile(w_max() + 1);
  for (int w = 1; w <= w_max(); ++w) profile[w] = (log_depth[w] + log_depth[w + 1] - log_depth[2]) / 2;
  return profile;
}

}  // namespace morantail
