#include "tuning/snapshot.hpp"

namespace morantail {
namespace {

void map_tilt(const Mapping& map, Tilt& tilt) {
  map("first_band", tilt.first_band);
  map("last_band", tilt.last_band);
  map("leads", tilt.leads);
}

void map_guidance(const Mapping& map, Guidance& guidance) {
  map("stages", guidance.stages);
  map("depth", guidance.depth);
  map("guides", guidance.guides);
  map("bands", guidance.bands);
  map("bonus", guidance.bonus);
}

void map_plan(const Mapping& map, Plan& plan) {
  map("w_max", plan.course.w_max);
  map("scored", plan.course.scored);
  map("marks", plan.course.marks);
  map("ceiling", plan.course.ceiling);
  map("temperatures", plan.ladder.temperatures);
  map.column("clock_w", plan.ladder.clock, &Knot::t);
  map.column("clock_tau", plan.ladder.clock, &Knot::tau);
  map("rate", plan.rate);
  map("home", plan.gauge.home);
  map("left_end", plan.gauge.left_end);
  map("right_end", plan.gauge.right_end);
  map("walled", plan.gauge.walled);
  map("explored", plan.gauge.explored);
  map_axis(map.group("axis"), plan.gauge.axis);
  map("by_cell", plan.gauge.by_cell);
  map("bins_per_drawer", plan.gauge.bins_per_drawer);
  map("ladders", plan.ladders);
  map("moves", plan.moves);
  map("edit_share", plan.edit_share);
  map("tweaks", plan.tweaks);
  map.rows("redraw_counts", plan.redraw_counts, std::identity());
  map("long_start", plan.long_start);
  map("swaps", plan.swaps);
  map("stride_bits", plan.stride_bits);
}

void map_walkers(const Mapping& map, std::vector<Walker>& walkers) {
  map.rows("keys", walkers, &Walker::keys);
  map.column("score", walkers, &Walker::score);
  map.column(
      "highest", walkers, [](Walker & walker) -> auto& { return walker.excursion.highest; });
  map.column(
      "lowest", walkers, [](Walker & walker) -> auto& { return walker.excursion.lowest; });
  map.rows(
      "visits", walkers, [](Walker & walker) -> auto& { return walker.excursion.visits; });
}

/// All that only the tuner reads.
void map_tuning(const Mapping& map, Snapshot& run) {
  map("stage_start", run.stage_start);
  map("round_end", run.round_end);
  run.round.tie(map.group("round"));
  map("hazards/trials", run.hazards.trials);
  map("hazards/deaths", run.hazards.deaths);
  map("hazards/arrivals", run.hazards.arrivals);
  map("hazards/walkers", run.hazards.walkers);
  run.upper.tie(map.group("upper"));
  run.left.tie(map.group("left"));
  map("target", run.target);
  map("lowest", run.lowest);
  map("fractional", run.fractional);
  map("right/depth", run.right.depth);
  map("right/wall", run.right.wall);
  map("survey_generations", run.survey_generations);
  map("scouted_early", run.scouted_early);
  map("scoutings", run.scoutings);
  map("edit_effort", run.edit_effort);
}

}  // namespace

double Snapshot::share_of_trips(double per_rung) const {
  const auto share = [&](bool rightward) {
    const double rungs = std::max(plan.ladder.rungs_toward(rightward), 4) * plan.ladders;
    return static_cast<double>(measurements.round_trips[static_cast<std::size_t>(rightward)]) /
           (per_rung * rungs);
  };
  const Gauge& gauge = plan.gauge;
  return std::min(gauge.left_end > 0 && gauge.left_end < gauge.home ? share(false) : infinity,
                  gauge.right_end > gauge.home ? share(true) : infinity);
}

void Snapshot::tie(const Mapping& map) {
  map("stage", stage);
  map("sweep", sweep);
  map("generations", generations);
  map("seeks_rare_draws", seeks_rare_draws);
  map_plan(map.group("plan"), plan);
  map_walkers(map.group("walkers"), walkers);
  if (stage != Stage::sampling) map_tuning(map.group("tuning"), *this);
  map("survey_effort", survey_effort);
  map("depth", depth);
  map("warm_up_sweeps", warm_up_sweeps);
  map("scouted_score", scouted_score);
  map("scouted_depth", scouted_depth);
  const bool frozen = stage >= Stage::warm_up;
  map_tilt(map.group("tilt"), frozen ? plan.course.tilt : tilt);
  map_guidance(map.group("guidance"), frozen ? plan.course.guidance : guidance);
  map("problems", problems);
  map("notes", notes);
  measurements.blocks.tie(map.group("blocks"));
  measurements.rest.tie(map.group("measured"));
  map("round_trips", measurements.round_trips);
  map_samples(map.group("samples"), measurements.samples);
  map.rows("trace/points", trace.points, std::identity());
  map("trace/moves_made", trace.moves_made);
  map("trace/tuning_moves", trace.tuning_moves);
}

}  // namespace morantail
