#include "tuning/step_survey.hpp"

#include <fmt/format.h>

namespace morantail {
namespace {

/// In ideal round trips. An ordinary survey of a deep range takes 50 to 100.
constexpr double overdue_trips = 120;

}  // namespace

Plan StepSurvey::plan(const Brief& brief) const {
  return chart_.pace.plan(chart_.course, flat_ladder(chart_.right.profile(), brief.rungs(), true),
                          {.home = chart_.home}, chart_.right.log_depth.back());
}

std::optional<Chart> StepSurvey::learn(const Brief& brief, const Round& round, const Walkers& walkers) {
  counts_.add(round.tally, chart_.course.marks.w_max);
  sweeps_ += round.sweeps;
  generations_ += total_usage(round.tally.usage).generations;
  estimate(brief);
  chart_.pace.balance_survey(round.tally, true, chart_.course.marks, walkers);
  if (complete_) return chart_;

  const bool scouts_may_help = brief.kernel.simulators.guided || chart_.pace.gait.gait().declares;
  if (overdue_ || !scouts_may_help || brief.range.tails == Tails::left) return std::nullopt;
  const double trip = chart_.right.w_max() * chart_.right.log_depth.back();
  overdue_ = static_cast<double>(generations_) > overdue_trips * trip;
  return overdue_ ? std::optional(chart_) : std::nullopt;
}

void StepSurvey::estimate(const Brief& brief) {
  const HazardEstimate estimate(counts_, brief.range, brief.kernel.support);
  chart_.right = estimate.tail();
  chart_.course.marks.w_max = chart_.right.w_max();
  chart_.home = estimate.median();
  log_depth_ = estimate.known_depth();
  complete_ = estimate.complete();
}

std::string StepSurvey::awaited() const {
  int t = length(counts_.trials) - 1;
  while (t > 0 && counts_.trials[t] == 0) --t;
  if (t < 1 || counts_.trials[t] > counts_.deaths[t]) return "more long histories";
  return fmt::format("T > {} (none in {:.2g} tries)", t, static_cast<double>(counts_.trials[t]));
}

}  // namespace morantail
