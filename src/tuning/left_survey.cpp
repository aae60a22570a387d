#include "tuning/left_survey.hpp"

#include <algorithm>

#include "tuning/ends.hpp"

namespace morantail {

LeftSurvey::LeftSurvey(const Brief& brief, Chart chart, Walkers& walkers) : chart_(std::move(chart)) {
  const Marks& marks = chart_.course.marks;
  // With t_max given there is no depth to match, so the left tail goes at least as deep as by default.
  const double log_depth = std::max(brief.log_depth(), brief.range.depth ? 0 : chart_.right.log_depth.back());
  estimate_ = TailEstimate(chart_.home, log_depth, marks.scored ? 0 : brief.kernel.support.shortest);
  chart_.deepest[0].clear();
  stop_at_first_bin(brief);
  walkers.assign(brief.rungs(), {});
  start_cold(brief, walkers);
}

Plan LeftSurvey::plan(const Brief& brief) const {
  Marks marks = chart_.course.marks;
  if (marks.scored) marks.ceiling = marks.scores.back();
  return chart_.pace.plan(
      {marks, {}, {}, chart_.course.beacons},
      flat_ladder(estimate_.profile(marks.w_max), brief.rungs(), false),
      {.home = chart_.home, .left_end = estimate_.end(), .explored = marks.scored ? 1 : 0},
      chart_.right.log_depth.back());
}

std::optional<Chart> LeftSurvey::learn(const Brief& brief, const Round& round, Walkers& walkers) {
  const Tally& tally = round.tally;
  estimate_.add(pooled_counts(tally.block.counts), tally.arrivals(),
                plan(brief).ladder.log_weights(0, chart_.course.marks.w_max), tally.price);
  sweeps_ += round.sweeps;
  chart_.note(tally, false, walkers);
  if (estimate_.wants_marks() && length(tally.outliers) >= scores_for_marks)
    add_marks(marks_among(tally.outliers, false), walkers);
  stop_at_first_bin(brief);
  if (!estimate_.complete()) return std::nullopt;
  chart_.left = {estimate_.log_p(), estimate_.log_cdf(), estimate_.profile(chart_.home), estimate_.end(),
                 estimate_.reached_goal()};
  return chart_;
}

/// Every W is then greater by the number of new marks.
void LeftSurvey::add_marks(const std::vector<double>& marks, Walkers& walkers) {
  const int added = chart_.course.marks.add(marks);
  estimate_.split(added);
  sweeps_ = 0;
  chart_.home += added;
  RightTail& right = chart_.right;
  right.log_depth.insert(right.log_depth.begin(), added, 0);
  if (right.wall > 0) right.wall += added;
  std::vector<int>& stops = chart_.course.guidance.stops;
  for (int stop = 1; stop < length(stops); ++stop) stops[stop] += added;
  for (Walker& walker : walkers) {
    walker.excursion = {.lowest = walker.excursion.lowest > 0 ? walker.excursion.lowest + added : 0};
  }
}

/// Where the first bin is known, nothing is gained by going further down within it. Nor does the survey go
/// where numbers are coarse.
void LeftSurvey::stop_at_first_bin(const Brief& brief) {
  const Support& support = brief.kernel.support;
  const double last =
      std::max(chart_.coarse[0], support.lowest ? axis_for(chart_, brief.range, support).edge(1) : -infinity);
  if (last > -infinity) estimate_.stop_at(chart_.course.marks.w_of(last));
}

bool start_cold(const Brief& brief, std::span<Walker> walkers) {
  constexpr int cold_rows = 64;
  if (brief.kernel.rare_draws.empty() || brief.redraws()) return false;
  const RareProposals proposals(brief.kernel);
  Row random(walkers.size());
  for (std::size_t rung = 0; rung < walkers.size(); rung += 2) {
    walkers[rung] = {{Keys(cold_rows)}, not_a_number, {}};
    std::ranges::generate(walkers[rung].xi.keys, [&] { return proposals.draw(random); });
  }
  return true;
}

}  // namespace morantail
