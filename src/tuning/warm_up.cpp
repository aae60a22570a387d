#include "tuning/warm_up.hpp"

#include <algorithm>

#include "tuning/left_survey.hpp"
#include "tuning/redraw_tuning.hpp"

namespace morantail {
namespace {

constexpr double measuring_sweep = 16;  // in histories, so a swap across ranks is a sixteenth of the cost
/// Several ladders mean a rank for each rung. Neighbours then wait for each other after every sweep, and less
/// if it is long enough to average over the cost of its moves. Our own rungs hardly need their swaps.
constexpr double sweep_of_many_ladders = 64;
constexpr double warm_up_trips = 0.5;  // for each rung; a walker has then had several autocorrelation times
constexpr int fewest_rounds =
    4;  // for the moves in a sweep to settle; redraw's three counts need thrice that
constexpr double patience = 1e4;  // times the effort of the surveys; redraw is a hundred times slower

}  // namespace

WarmUp::WarmUp(const Brief& brief, const Setup& setup, Pace pace, Walkers& walkers) : pace_(std::move(pace)) {
  const Plan& plan = setup.plan;
  const int rungs = plan.ladder.size();
  if (!brief.options.temperatures.empty() || plan.redraws()) walkers.assign(rungs, {});
  walkers.resize(plan.slots());
  for (int slot = rungs; slot < plan.slots(); ++slot) walkers[slot] = walkers[slot % rungs];
  cold_ = plan.gauge.left_end > 0 &&
          start_cold(brief, std::span(walkers).first(rungs - plan.ladder.rungs_toward(true)));
}

std::int64_t WarmUp::sweeps(const Brief& brief) const {
  return std::max<std::int64_t>(round_after(sweeps_), brief.redraws() ? redraw_round : 1);
}

Setup WarmUp::learn(const Brief& brief, Setup setup, const Round& round, const Walkers& walkers) {
  Plan& plan = setup.plan;
  sweeps_ += round.sweeps;
  add_to(usage_, round.tally.usage);
  round.tally.count_trips(trips_, plan.gauge.left_end, plan.gauge.right_end);
  plan.redraws() ? adapt_redraw(plan, brief, round.tally.usage) : balance(brief, plan, round.tally, walkers);
  if (sweeps_ < (plan.redraws() ? 3 * redraw_round : 1) * fewest_rounds) return setup;

  if (cold_) setup.cold_sweeps = sweeps_;
  const auto has_been_home = [](const Walker& walker) { return walker.excursion.lowest > 0; };
  over_ = !setup.problems.empty() || (plan.share_of_trips(trips_, warm_up_trips) >= 1 &&
                                      (!cold_ || std::ranges::all_of(walkers, has_been_home)));
  const double effort = static_cast<double>(total_usage(usage_).effort) / plan.ladders;
  if (!over_ && effort >= (plan.redraws() ? 100 : 1) * patience * setup.survey_effort) {
    setup.problems.emplace_back(
        "The replicas are stuck: in a very long warm-up, hardly any crossed the range.");
    over_ = true;
  }
  return setup;
}

void WarmUp::balance(const Brief& brief, Plan& plan, const Tally& round, const Walkers& walkers) {
  const bool long_sweeps = brief.options.temperatures.empty() && plan.ladders > 1;
  pace_.edit_share = plan.edit_share;
  pace_.balance(usage_, plan.course.marks, walkers, long_sweeps ? sweep_of_many_ladders : measuring_sweep);
  pace_.gait.learn(round, pace_.rows);
  plan.gait = pace_.gait.gait();
  plan.moves = pace_.moves;
  plan.edit_share = pace_.edit_share;
}

}  // namespace morantail
