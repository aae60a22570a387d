#include "tuning/pilot.hpp"

#include "base/limits.hpp"

namespace morantail {
namespace {

constexpr std::size_t quantiles = 8;

Chart blank_chart(const Brief& brief) {
  Chart chart;
  if (brief.range.tails != Tails::left) chart.target = brief.range.t_max.value_or(infinity);
  chart.course.marks = {.scored = true, .ceiling = chart.target};
  chart.pace.edit_share = brief.kernel.simulators.is_function() ? 1 : 0.5;
  chart.pace.rows = limits::rows;
  return chart;
}

}  // namespace

Plan Pilot::plan(const Brief& brief) {
  const Chart chart = blank_chart(brief);
  return chart.pace.plan(chart.course, {std::vector(brief.rungs(), infinity), {}}, {.explored = 1}, infinity);
}

std::optional<Chart> Pilot::learn(const Brief& brief, const Round& round, const Walkers& walkers) {
  const std::vector<double>& scores = round.tally.outliers;
  const double median = scores[scores.size() / 2];
  std::vector<double> marks{just_below(median)};
  for (std::size_t part = 1; part < quantiles; ++part)
    marks.push_back(scores[scores.size() * part / quantiles]);

  Chart chart = blank_chart(brief);
  chart.course.marks.add(marks);
  chart.home = chart.course.marks.w_of(median);
  chart.lowest = scores.front();
  chart.note(round.tally, true, walkers);
  // Too many bins are refused now, and not after the survey, when a deepened run has replaced its file.
  if (chart.target < infinity && brief.range.bin)
    axis_between(chart.lowest, chart.target, Scale::real, brief.range.bin);
  return chart;
}

}  // namespace morantail
