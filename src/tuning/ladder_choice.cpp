#include "tuning/ladder_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/limits.hpp"
#include "tuning/alarm.hpp"
#include "tuning/ends.hpp"
#include "tuning/forecast.hpp"
#include "tuning/redraw_tuning.hpp"

namespace morantail {
namespace {

/// With a left part, the profile crosses 0 at the median.
std::vector<double> joined_profile(const Chart& chart) {
  std::vector<double> profile = chart.right.profile();
  std::vector<double> left = chart.left.profile;
  left.resize(profile.size());
  if (left[1] == 0 || chart.left.end >= length(profile)) return profile;
  for (int w = 1; w < length(profile); ++w)
    profile[w] = left[w] + std::max(profile[w] - std::numbers::ln2, 0.0);
  return profile;
}

LogLaw surveyed_law(const Chart& chart) {
  const std::vector<double>& depth = chart.right.log_depth;
  std::vector<double> log_p(depth.size(), -infinity);
  const int last = chart.right.wall > 0 ? chart.right.end() : chart.right.w_max() + 1;
  for (int w = 1; w < last; ++w) log_p[w] = std::log(-std::expm1(depth[w] - depth[w + 1])) - depth[w];
  log_p[last] = -depth[last];
  std::copy_n(chart.left.log_p.begin(), std::min(chart.left.log_p.size(), log_p.size()), log_p.begin());
  return LogLaw(log_p);
}

/// The ladder that a user has given. A score is its own clock.
Ladder given_ladder(const TemperingOptions& options, const Marks& marks) {
  Ladder ladder{options.temperatures, options.clock};
  for (int w = 1; w <= length(marks.scores); ++w)
    ladder.clock.push_back({w, marks.scores[w - 1] - marks.scores[0]});
  return ladder;
}

/// A given ladder may not get as far as the surveys did.
void check_given_ladder(Setup& setup, const Chart& chart) {
  Gauge& gauge = setup.plan.gauge;
  const LogLaw law = surveyed_law(chart);
  const Forecast forecast(setup.plan.ladder, law);
  if (gauge.left_end > 0) gauge.left_end = forecast.left_reach(gauge.left_end, gauge.home);
  if (gauge.left_end > chart.right.end()) gauge.left_end = 0;
  if (const std::optional<int> gap = forecast.gap(gauge.right_end)) {
    setup.problems.push_back(
        fmt::format("These temperatures can't cover the range: no rung samples the times near t = {:g}. Use "
                    "temperatures: auto.",
                    chart.course.marks.highest_at(*gap)));
  }
}

/// As many drawers as there is room for in the file.
void plan_drawers(Setup& setup, double numbers) {
  Gauge& gauge = setup.plan.gauge;
  // The histories of a count of steps are half as long as the longest, on average.
  const double bytes = sizeof(std::uint64_t) * numbers * (setup.plan.course.marks.scored ? 1.25 : 0.5);
  const double drawers = std::min<double>(std::floor(limits::specimen_bytes / bytes), limits::specimens);
  if (drawers > 0) gauge.bins_per_drawer = static_cast<int>(std::ceil(gauge.axis.bins / drawers));
  if (drawers < std::min(gauge.axis.bins, limits::specimens)) {
    setup.notes.push_back(fmt::format("Histories are large, so at most {} are kept for replay.", drawers));
  }
}

}  // namespace

Setup choose_ladder(const Brief& brief, Chart chart) {
  const Gauge gauge = fix_ends(chart, brief);
  const std::vector<double>& log_depth = chart.right.log_depth;
  const Marks& marks = chart.course.marks;
  if (!chart.course.guidance.empty()) chart.course.guidance.depth = log_depth;
  if (!marks.scored) chart.pace.rows = marks.w_max;
  const std::array<std::int64_t, 2>& spent = chart.pace.spent;
  const bool only_left = brief.range.tails == Tails::left;
  const bool given = !brief.options.temperatures.empty();

  Setup setup;
  setup.sightings = chart.sightings;
  setup.problems = chart.problems;
  setup.survey_effort = static_cast<double>(spent[0] + spent[1]);
  const std::vector<double> profile = joined_profile(chart);
  setup.depth = (only_left ? -profile[1] : log_depth[chart.right.end()]) / std::numbers::ln10;
  // Both surveys ran for a few dozen round trips, so their efforts tell which tail is the harder one.
  const double left_share = only_left ? 1 : static_cast<double>(spent[0]) / setup.survey_effort;
  Plan& plan = setup.plan = chart.pace.plan(
      chart.course,
      given ? given_ladder(brief.options, marks) : place_rungs(profile, brief.rungs(), left_share), gauge,
      log_depth.back());
  plan.rate = critical_rate(profile);
  plan.swaps = true;
  plan.ladders = ladder_count(brief.options, brief.rungs(), brief.ranks);
  plan.gauge.by_cell = marks.scored || plan.guided();
  if (given) check_given_ladder(setup, chart);
  if (marks.scored && brief.kernel.unknown && !brief.kernel.simulators.is_function() &&
      hides_rare_choices(chart)) {
    setup.problems.emplace_back(
        "The tail goes down several cliffs, which rare draws decide in several places. Only those next to 0 "
        "and 1 can "
        "be searched for, so others may be missed. Declare them with row.chance() or row.choice().");
  }
  describe_ends(setup, chart, brief);

  const std::array<int, 3>& layout = brief.kernel.array_form.layout;
  if (brief.redraws()) begin_redraw(setup, brief);
  // A pin takes as much room as two keys.
  const int pins = marks.scored ? 2 * plan.gait.width : 0;
  plan_drawers(setup, chart.pace.rows *
                          (brief.redraws() ? std::accumulate(layout.begin(), layout.end(), 0.0) : 1 + pins));
  return setup;
}

}  // namespace morantail
