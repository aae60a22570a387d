#include "tuning/score_survey.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/ends.hpp"

namespace morantail {
namespace {

/// In ln P. The survey knows its depth to half of this, however shallow that is.
constexpr double margin_of_score = 0.7;

/// Entry W becomes entry w_max + 2 − W.
template <class T>
std::vector<T> mirrored(std::vector<T> by_w, int w_max) {
  by_w.resize(w_max + 2);
  by_w.push_back(by_w.back());
  std::ranges::reverse(by_w);
  by_w.pop_back();
  return by_w;
}

}  // namespace

ScoreSurvey::ScoreSurvey(const Brief& brief, Chart chart) : chart_(std::move(chart)) {
  const bool wanted = brief.range.tails != Tails::left;
  chart_.target = wanted ? brief.range.t_max.value_or(infinity) : infinity;
  chart_.deepest[1].clear();
  // Only the outermost W can get its weight from beyond a cliff, so a second survey grows its marks again.
  Marks& marks = chart_.course.marks;
  if (!chart_.course.beacons.empty()) marks.resize(std::min(marks.w_max, chart_.home));
  estimate_ = TailEstimate(mirror(chart_.home), wanted ? brief.log_depth() + margin_of_score : 0, 0);
  if (!wanted) estimate_.stop_at(mirror(0));
  aim_at_target();
}

Plan ScoreSurvey::plan(const Brief& brief) const {
  return chart_.pace.plan(chart_.course, flat_ladder(profile(), brief.rungs(), true),
                          {.home = chart_.home, .explored = mirror(1)}, log_depth());
}

std::optional<Chart> ScoreSurvey::learn(const Brief& brief, const Round& round, const Walkers& walkers) {
  const Tally& tally = round.tally;
  Marks& marks = chart_.course.marks;
  const int w_max = marks.w_max;
  estimate_.add(mirrored(pooled_counts(tally.block.counts), w_max), mirrored(tally.arrivals(), w_max),
                mirrored(plan(brief).ladder.log_weights(0, w_max), w_max), tally.price);
  sweeps_ += round.sweeps;
  // Regrow has then carried the walkers into dead ends, as in a sum whose terms are used up.
  if (estimate_.is_lagging()) chart_.pace.edit_effort = 1 - least_effort_of_move;
  chart_.note(tally, true, walkers);
  aim_at_target();
  if (estimate_.wants_marks() && length(tally.outliers) >= scores_for_marks) {
    std::vector<double> more = marks_among(tally.outliers, true);
    for (double& mark : more) mark = std::min(mark, chart_.target);
    estimate_.split(marks.add(more));
    aim_at_target();
    sweeps_ = 0;
  }
  if (!estimate_.complete()) {
    if (has_called_ || !estimate_.is_at_cliff() || brief.range.tails == Tails::left ||
        !chart_.course.beacons.empty())
      return std::nullopt;
    has_called_ = true;
    return found();
  }

  Chart chart = found();
  const Range& range = brief.range;
  const Axis axis =
      axis_for(chart, {range.depth, range.t_max, Tails::right, range.bin}, brief.kernel.support);
  if (!ends_too_soon(chart, range, axis)) return chart;
  // The bins are so wide that the next one is needed, and the weights must lead there.
  chart_.target = std::nextafter(axis.ceiling(), infinity);
  aim_at_target();
  return std::nullopt;
}

/// With a target, the survey goes there whatever the depth. It never goes where numbers are coarse.
void ScoreSurvey::aim_at_target() {
  if (chart_.target < infinity) estimate_.ignore_depth();
  const double last = std::min(chart_.target, chart_.coarse[1]);
  if (last < infinity) estimate_.stop_at(mirror(chart_.course.marks.w_of(last)));
}

/// By W = 1 … w_max + 1.
std::vector<double> ScoreSurvey::profile() const {
  const int w_max = chart_.course.marks.w_max;
  std::vector<double> profile = mirrored(estimate_.profile(w_max + 1), w_max);
  for (double& value : profile) value = -value;
  return profile;
}

/// The marks past the survey's end are dropped.
Chart ScoreSurvey::found() const {
  Chart chart = chart_;
  const int home = chart.home;
  const int w_max = chart.course.marks.w_max;
  const int end = std::clamp(mirror(estimate_.end()), std::min(home, w_max), w_max);
  chart.course.marks.resize(end);
  chart.right = {std::vector<double>(end + 2), estimate_.reached_goal() ? 0 : end};
  std::vector<double>& log_depth = chart.right.log_depth;
  for (int w = 2; w <= end + 1; ++w) {
    // Up to the median the weights hardly matter.
    const double here = w <= home ? std::numbers::ln2 * (w - 1) / home : -estimate_.log_cdf()[mirror(w)];
    log_depth[w] = std::isfinite(here) && w <= end ? std::max(here, log_depth[w - 1]) : log_depth[w - 1];
  }
  return chart;
}

}  // namespace morantail
