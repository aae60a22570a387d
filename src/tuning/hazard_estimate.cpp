#include "tuning/hazard_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "morantail/error.hpp"
#include "tuning/too_deep.hpp"

namespace morantail {
namespace {

constexpr int first_horizon = 16;             // it doubles each round, so any small number does
constexpr std::int64_t enough_survivors = 8;  // they give a hazard to a third, which is enough to go on
constexpr double prior_survivors = 2;         // the weight of the extrapolated hazard against a few trials
constexpr double fewest_trips = 16;  // weights within a factor of 1.4, which costs a tenth in variance
/// With `tails: left` the range ends a little past the median, which this many histories place to an eighth.
constexpr double past_median = 0.9;
constexpr double trips_past_median = 64;

/// Trials without a survivor that make a wall. It takes far more where the model says that there is none.
std::int64_t trials_for_wall(const Support& support) {
  return std::int64_t{1} << (support.endless ? 28 : 22);
}

double count_at(const Histogram& counts, int t) {
  return t < length(counts) ? static_cast<double>(counts[t]) : 0;
}

}  // namespace

void HazardCounts::add(const Tally& round, int horizon) {
  Histogram ended = pooled_counts(round.block.counts);
  ended.resize(horizon + 1);
  Histogram alive(horizon + 1);
  for (int t = 1; t <= horizon; ++t) alive[t] = alive[t - 1] + round.cuts[t - 1] - ended[t - 1];
  add_to(trials, alive);
  add_to(deaths, ended);
  add_to(arrivals, round.arrivals());
  walkers = length(round.usage);
}

HazardEstimate::HazardEstimate(const HazardCounts& counts, Range range, const Support& support) {
  if (range.tails == Tails::left) range = {past_median / std::numbers::ln10, {}, Tails::left};
  find_frontier(counts, support);
  const double asked = range.t_max ? infinity : range.depth.value_or(default_depth) * std::numbers::ln10;
  const double wanted = range.t_max ? infinity : asked + safety_margin(asked);
  const int last = std::min(static_cast<int>(std::ceil(range.t_max.value_or(limits::t_max))),
                            wall_.value_or(limits::t_max));
  estimate_depth(counts, std::min(last, std::max(first_horizon, 2 * known_ + 2)), wanted);

  const bool at_goal = horizon_ == last || depth_[horizon_] >= wanted;
  complete_ = at_goal && known_ + 1 >= horizon_ && visited_enough(counts, range);
  refuse_past_limits(range, depth_[horizon_] >= asked);
  if (wall_ > horizon_) wall_.reset();
  if (complete_ && range.t_max) {
    horizon_ = static_cast<int>(std::ceil(*range.t_max));
    depth_.resize(horizon_ + 2, depth_.back());
  }
}

void HazardEstimate::find_frontier(const HazardCounts& counts, const Support& support) {
  const auto survivors = [&](int t) { return count_at(counts.trials, t) - count_at(counts.deaths, t); };
  while (survivors(known_ + 1) >= enough_survivors) ++known_;
  wall_ = support.longest;
  if (survivors(known_ + 1) == 0 &&
      count_at(counts.trials, known_ + 1) >= static_cast<double>(trials_for_wall(support))) {
    wall_ = known_ + 1;
  }
}

/// Goes on until `limit` or the depth `wanted`, and that is the horizon.
void HazardEstimate::estimate_depth(const HazardCounts& counts, int limit, double wanted) {
  double expected_trials = 1;  // for one survivor, by the slope of the later half of what is known
  for (int t = 1; horizon_ == 0; ++t) {
    if (t == known_ + 1 && known_ > 0) {
      const int first = 1 + known_ / 2;
      expected_trials = std::exp((depth_[t] - depth_[first]) / (t - first));
    }
    const double prior = t <= known_ ? 0 : prior_survivors;
    const double trials = count_at(counts.trials, t);
    const double step =
        std::log((trials + prior * expected_trials) / (trials - count_at(counts.deaths, t) + prior));
    depth_.push_back(depth_[t] + (t == wall_ ? 0 : step));
    if (t == limit || depth_[t] >= wanted) horizon_ = t;
  }
}

/// After n round trips, the variance of the depth is about 2/n (Yaglom's law for a critical branching
/// process). The margin should be five standard errors. The branches that walkers have yet to try are the
/// fitter ones, which makes the depth too great by up to 2/n a walker; that gets half the margin. With t_max
/// given, only the weights depend on the survey.
bool HazardEstimate::visited_enough(const HazardCounts& counts, const Range& range) const {
  int t = horizon_;
  double needed = std::max<double>(fewest_trips, counts.walkers);
  if (range.tails == Tails::left) {
    needed = trips_past_median;
  } else if (!range.t_max) {
    const double asked = range.depth.value_or(default_depth) * std::numbers::ln10;
    const double margin = safety_margin(asked);
    needed = std::max({needed, 2 * std::pow(5 / margin, 2), 4 * counts.walkers / margin});
    while (t > 1 && depth_[t - 1] >= asked)
      --t;  // the horizon moves from round to round; this stays inside it
  }
  if (t > median() && count_at(counts.arrivals, t) < needed) return false;
  // Walkers that were rushed to the end by wrong weights have arrived without teaching much. Greenwood's
  // variance sees that, though it is too small itself where a history's fate depends on more than its age.
  double variance = 0;
  for (int before = 1; before < t; ++before) {
    const double trials = count_at(counts.trials, before);
    variance += 1 / (trials - count_at(counts.deaths, before)) - 1 / trials;
  }
  return count_at(counts.trials, 1) >= needed && variance <= 2 / needed;
}

void HazardEstimate::refuse_past_limits(const Range& range, bool deep_enough) const {
  const double decades = known_depth() / std::numbers::ln10;
  if (range.t_max && decades > 1.1 * limits::depth) {
    throw InputError(
        fmt::format("range.t_max: {} lies past the limit of depth {}, which is reached before t = {}",
                    *range.t_max, limits::depth, known_));
  }
  if (!range.t_max && known_ >= limits::t_max && !deep_enough)
    throw TooDeep(range.depth.value_or(default_depth), decades);
}

int HazardEstimate::median() const {
  int t = 1;
  while (t <= horizon_ && t != wall_ && depth_[t + 1] < std::numbers::ln2) ++t;
  return t;
}

}  // namespace morantail
