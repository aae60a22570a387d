#include "tuning/tail_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/numeric.hpp"
#include "tuning/tails.hpp"

namespace morantail {
namespace {

constexpr std::int64_t enough_trips = 32;  // the depth is then known to a quarter in ln P
constexpr double lean = 3;                 // how much more weight, in ln w, the times not yet seen may get

/// Where all walkers have gone past a time and few have made the trip, the weights may have trapped them.
/// What was counted there then fades by this factor in each round, so that the new counts outvote it sooner.
constexpr double memory_of_deserted = 0.7;
constexpr std::int64_t patience_at_cliff =
    1024;  // counts at its edge; ordinary moves get down any lesser step

/// Luck alone gains ln 4 when the number of moves grows fourfold. A survey that gains little more faces a
/// cliff.
constexpr std::int64_t first_review = std::int64_t{1} << 19;
constexpr int review_factor = 4;
constexpr double least_gain = 2.5;

/// Before a cliff, walkers wait at it. If they have spent this share of their moves past the end instead,
/// their trips are just long, and they get until `longest_wait` moves.
constexpr double share_in_trap = 0.9;
constexpr std::int64_t longest_wait = std::int64_t{1} << 25;

/// Where one step crosses the depth from less than this above it to more than this below, in ln P, the trips
/// down that step would take most of the run, for a bin that nobody has asked for.
constexpr double steep_step = std::numbers::ln10;
constexpr std::int64_t trips_down_step = 4;  // which tell its height to well within that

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

void TailEstimate::add(Histogram counts, const Histogram& arrivals, const std::vector<double>& log_weights,
                       double price) {
  moves_ += std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  counts[home_] = std::accumulate(counts.begin() + home_, counts.end(), std::int64_t{0});
  double below = 0;
  for (int t = 1; t <= home_; ++t) {
    below *= std::exp(log_weights[t] - log_weights[t - 1]);
    const bool is_deserted = counts[t] == 0 && below > 0 && arrivals_[t - 1] < enough_trips / 4;
    const double kept = is_deserted ? memory_of_deserted : 1;
    exposure_[t] = kept * exposure_[t] + below;
    counts_[t] = kept * counts_[t] + static_cast<double>(counts[t]);
    below += static_cast<double>(counts[t]);
    if (t < home_) arrivals_[t] += arrivals[t];
  }
  log_cdf_[home_] = 0;
  for (int t = home_; t >= 1; --t) {
    log_cdf_[t - 1] = exposure_[t] > 0 ? log_cdf_[t] - std::log1p(counts_[t] / exposure_[t]) : -infinity;
  }
  if (shortest_ == 0 && home_ >= 2) learn_price(price, counts[2]);
  if (moves_ >= next_review_) review_progress();
}

/// Forced outcomes that were rejected, and counts that were thinned, show that something lies beyond a cliff,
/// and about what weight it takes. That is approached from below, since too much would trap the walkers
/// there.
void TailEstimate::learn_price(double price, std::int64_t counts) {
  if (log_cdf_[1] > -infinity) {
    cliff_ = {};
    return;
  }
  cliff_.price = std::min(cliff_.price, price);
  cliff_.waited += counts;
  if (cliff_.waited < patience_at_cliff || cliff_.price == infinity) return;
  cliff_ = {cliff_.height + std::min(cliff_.price, lean)};
  counts_[2] = 0;  // under the old weights they say nothing of what lies beyond
}

bool TailEstimate::is_at_cliff() const {
  return (cliff_.height > 0 || cliff_.waited >= 8 * patience_at_cliff) && end() == 2;
}

void TailEstimate::split(int marks) {
  cliff_ = {};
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
  const double beyond = std::accumulate(counts_.begin(), counts_.begin() + end(), 0.0);
  const bool trapped = beyond > share_in_trap * std::accumulate(counts_.begin(), counts_.end(), 0.0);
  const bool under_way = moves_ < longest_wait && trapped;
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

int TailEstimate::end() const {
  int t = std::max(goal(), 1);
  while (t < home_ && arrivals_[t] < enough_trips) ++t;
  return t;
}

std::vector<double> TailEstimate::log_p() const {
  std::vector<double> law(home_, -infinity);
  for (int t = 1; t < home_; ++t) {
    if (counts_[t] > 0) law[t] = log_cdf_[t] + std::log(-std::expm1(log_cdf_[t - 1] - log_cdf_[t]));
  }
  return law;
}

std::vector<double> TailEstimate::profile(int w_max) const {
  std::vector<double> profile(w_max + 1);
  const int last = std::min(home_ - 1, w_max);
  int edge = complete() ? end() : std::max(goal(), 1);
  while (edge <= last && log_cdf_[edge] == -infinity) ++edge;
  if (!complete() && last >= 1) profile[1] = -cliff_.height;
  if (edge > last) return profile;
  for (int t = edge; t <= last; ++t) profile[t] = std::min(log_cdf_[t] + std::numbers::ln2, 0.0);

  int inside = edge;
  while (inside < last && profile[inside] < profile[edge] + lean) ++inside;
  const bool exploring = !complete() && edge > goal() && inside > edge;
  const double slope = exploring ? (profile[inside] - profile[edge]) / (inside - edge) : 0;
  for (int t = 1; t < edge; ++t) profile[t] = profile[edge] - std::min(slope * (edge - t), lean);
  if (!complete() && edge > 1) profile[1] -= cliff_.height;
  return profile;
}

}  // namespace morantail
