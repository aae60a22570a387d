#include "tuning/tail_estimate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/numeric.hpp"
#include "moves/marks.hpp"
#include "tuning/tails.hpp"

namespace morantail {
namespace {

/// The shares of the outermost scores that lie beyond each new mark. They are about 0.45 apart in ln P, so a
/// cut can fall near each of regrow's rails.
constexpr std::array shares_beyond{0.64, 0.4, 0.25};
constexpr int fewest_outliers = 24;  // six beyond the last of those marks

constexpr std::int64_t enough_trips = 32;  // the depth is then known to a quarter in ln P
constexpr double lean = 3;                 // how much more weight, in ln w, the times not yet seen may get

/// Luck alone gains ln 4 when the number of moves grows fourfold. A survey that gains little more faces a
/// cliff.
constexpr std::int64_t first_review = std::int64_t{1} << 19;
constexpr int review_factor = 4;
constexpr double least_gain = 2.5;

/// A walker that has come back from this much deeper than the end, in ln P, was no fluke: the trips are just
/// long, and most walkers are still away on theirs. They get until `longest_wait` moves.
constexpr double beyond_luck = 8;
constexpr std::int64_t longest_wait = std::int64_t{1} << 25;
/// So do walkers that have spent this share of their moves past the end. Before a cliff they would wait at
/// it.
constexpr double share_in_trap = 0.9;

/// Where one step crosses the depth from less than this above it to more than this below, in ln P, the trips
/// down that step would take most of the run, for a bin that nobody has asked for.
constexpr double steep_step = std::numbers::ln10;
constexpr std::int64_t trips_down_step = 4;  // which tell its height to well within that
/// In ln w. A higher step is a cliff, which walkers get down by rare rows, and not by trying more often.
constexpr double most_bonus = 2.5;

}  // namespace

TailEstimate::TailEstimate(int home, double log_depth, int shortest)
    : home_(home),
      log_depth_(log_depth + safety_margin(log_depth)),
      enough_depth_(shortest > 0 ? log_depth : infinity),
      shortest_(shortest),
      counts_(home + 1),
      arrivals_(home),
      exposure_(home + 1),
      log_cdf_(home + 1, -infinity),
      next_review_(first_review),
      reviewed_depth_(-infinity) {}

void TailEstimate::add(Histogram counts, const Histogram& arrivals, const std::vector<double>& log_weights) {
  moves_ += std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  counts[home_] = std::accumulate(counts.begin() + home_, counts.end(), std::int64_t{0});
  double below = 0;
  for (int t = 1; t <= home_; ++t) {
    below *= std::exp(log_weights[t] - log_weights[t - 1]);
    exposure_[t] += below;
    counts_[t] += counts[t];
    below += static_cast<double>(counts[t]);
    if (t < home_) arrivals_[t] += arrivals[t];
  }
  log_cdf_[home_] = 0;
  for (int t = home_; t >= 1; --t) {
    log_cdf_[t - 1] = exposure_[t] > 0
                          ? log_cdf_[t] - std::log1p(static_cast<double>(counts_[t]) / exposure_[t])
                          : -infinity;
  }
  if (moves_ >= next_review_) review_progress();
}

std::vector<double> TailEstimate::next_marks(const std::vector<double>& outliers, bool right) const {
  std::vector<double> marks;
  if (shortest_ > 0 || goal() > 1 || stalled_ || length(outliers) < fewest_outliers) return marks;
  for (const double share : shares_beyond) {
    const auto beyond = static_cast<std::size_t>(share * length(outliers));
    marks.push_back(right ? outliers[outliers.size() - 1 - beyond] : just_below(outliers[beyond]));
  }
  return marks;
}

void TailEstimate::split(int marks) {
  counts_[1] = 0;
  log_cdf_[0] = -infinity;
  counts_.insert(counts_.begin(), marks, 0);
  arrivals_.insert(arrivals_.begin(), marks, 0);
  exposure_.insert(exposure_.begin(), marks, 0);
  log_cdf_.insert(log_cdf_.begin(), marks, -infinity);
  home_ += marks;
}

void TailEstimate::review_progress() {
  const double depth = -log_cdf_[end()];
  const auto beyond = std::accumulate(counts_.begin(), counts_.begin() + end(), std::int64_t{0});
  const bool trapped = static_cast<double>(beyond) > share_in_trap * static_cast<double>(moves_);
  const bool under_way = moves_ < longest_wait && (trapped || -log_cdf_[reached_by(1)] > depth + beyond_luck);
  const bool slow = depth < reviewed_depth_ + least_gain;
  stalled_ = slow && !under_way;
  lagging_ = lagging_ || (slow && under_way);
  reviewed_depth_ = depth;
  next_review_ = review_factor * moves_;
}

/// The longest time that is deep enough, or else the shortest possible one; or the time before a steep step.
int TailEstimate::goal() const {
  int t = home_ - 1;
  while (t > std::max(shortest_, 1) && (counts_[t] == 0 || log_cdf_[t] > -log_depth_)) --t;
  const bool steep = counts_steps() && t + 1 < home_ && arrivals_[t] >= trips_down_step &&
                     log_cdf_[t] < -enough_depth_ - steep_step &&
                     log_cdf_[t + 1] < -enough_depth_ + steep_step;
  return steep ? t + 1 : t;
}

bool TailEstimate::reached_goal() const {
  return std::max(shortest_, 1) >= home_ || (end() == goal() && (shortest_ > 0 || goal() > 1));
}

int TailEstimate::end() const { return reached_by(enough_trips); }

int TailEstimate::reached_by(std::int64_t trips) const {
  int t = std::max(goal(), 1);
  while (t < home_ && arrivals_[t] < trips) ++t;
  return t;
}

std::vector<double> TailEstimate::log_p() const {
  std::vector<double> law(home_, -infinity);
  for (int t = 1; t < home_; ++t) {
    if (counts_[t] > 0) law[t] = log_cdf_[t] + std::log(-std::expm1(log_cdf_[t - 1] - log_cdf_[t]));
  }
  return law;
}

/// Trips are cheapest if the tries at a time go as the root of the odds against the step down from it, over
/// the cost of a try. While the weights are still wrong, that would only deepen their traps.
double TailEstimate::bonus(int t, int edge) const {
  if (!complete()) return 0;
  const double of_odds = t > edge ? std::min((log_cdf_[t] - log_cdf_[t - 1]) / 2, most_bonus) : 0;
  return of_odds + (counts_steps() ? std::log(1.0 * home_ / t) / 2 : 0);
}

std::vector<double> TailEstimate::profile(int w_max) const {
  std::vector<double> profile(w_max + 1);
  const int last = std::min(home_ - 1, w_max);
  int edge = complete() ? end() : std::max(goal(), 1);
  while (edge <= last && log_cdf_[edge] == -infinity) ++edge;
  if (edge > last) return profile;
  for (int t = edge; t <= last; ++t)
    profile[t] = std::min(log_cdf_[t] - bonus(t, edge) + std::numbers::ln2, 0.0);

  int inside = edge;
  while (inside < last && profile[inside] < profile[edge] + lean) ++inside;
  const bool exploring = !complete() && edge > goal() && inside > edge;
  const double slope = exploring ? (profile[inside] - profile[edge]) / (inside - edge) : 0;
  for (int t = 1; t < edge; ++t) profile[t] = profile[edge] - std::min(slope * (edge - t), lean);
  return profile;
}

}  // namespace morantail
