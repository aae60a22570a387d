#include "tuning/plan.hpp"

#include <algorithm>
#include <cmath>

namespace morantail {
namespace {

/// The weight of a history that ends at the upper edge of each bin, and was never more promising than that.
std::vector<double> usual_log_weights(const Plan& plan, const Rung& rung) {
  const Course& course = plan.course;
  const Axis axis = course.marks.scored ? plan.gauge.axis : Axis{course.marks.w_max};
  const Levels levels(course.guidance);
  std::vector<double> weights;
  for (int bin = 0; bin <= axis.bins + 1; ++bin) {
    const int w = std::max(course.marks.w_of(axis.edge(bin)), 1);
    weights.push_back(rung.log_weight_of({.w = w, .level = plan.guided() ? levels.of_end(w, 0) : w}));
  }
  return weights;
}

}  // namespace

Rung Plan::rung(int index) const {
  const double theta = ladder.temperatures[index];
  Rung rung{ladder.log_weights(index, course.marks.w_max), theta > 0 && std::isfinite(theta)};
  if (guided() && !rung.seeks_left) {
    rung.log_weight.resize(course.guidance.levels() + 1);
    for (int level = 0; level < length(rung.log_weight); ++level) {
      rung.log_weight[level] = -level * Guidance::quantum / (rate * theta);
    }
    rung.tilted = theta < 0 && !course.tilt.empty();
  }
  if (!course.beacons.empty()) rung.pull = 1 / (rate * std::abs(theta));
  rung.home_log_weight =
      rung.seeks_left ? rung.log_weight[std::min(gauge.home, w_max() + 1)] : rung.log_weight[1];
  rung.top_log_weight = std::ranges::max(rung.log_weight);
  if (gauge.by_cell) rung.usual_log_weight = usual_log_weights(*this, rung);

  const double share = rung.seeks_left ? 1 : theta < 0 ? edit_share : 0;
  rung.edits = static_cast<std::int64_t>(std::ceil(share * static_cast<double>(moves[index])));
  if (rung.seeks_left && !course.marks.scored) {
    rung.early_rows = std::max(rung.early_rows, 2 * gauge.left_end);
    rung.edit_bound = rung.log_weight;
    for (int w = 1; w < length(rung.edit_bound); ++w) rung.edit_bound[w] -= std::log(w);
  }
  if (redraws()) {
    std::ranges::transform(redraw_counts[index], rung.redraw_counts.begin(),
                           [](double count) { return static_cast<int>(std::lround(count)); });
  }
  return rung;
}

double Plan::share_of_trips(const std::array<std::int64_t, 2>& trips, double per_rung) const {
  const auto share = [&](bool rightward) {
    const double rungs = std::max(ladder.rungs_toward(rightward), 4) * ladders;
    return static_cast<double>(trips[static_cast<std::size_t>(rightward)]) / (per_rung * rungs);
  };
  return std::min(gauge.left_end > 0 && gauge.left_end < gauge.home ? share(false) : infinity,
                  gauge.right_end > gauge.home ? share(true) : infinity);
}

void Plan::tie(const Mapping& map) {
  map("plan/w_max", course.marks.w_max);
  map("plan/scored", course.marks.scored);
  map("plan/marks", course.marks.scores);
  map("plan/ceiling", course.marks.ceiling);
  map("guidance/stages", course.guidance.stops);
  map("guidance/depth", course.guidance.depth);
  map("guidance/guides", course.guidance.guides);
  map("guidance/bands", course.guidance.bands);
  map("guidance/bonus", course.guidance.bonus);
  map("tilt/first_band", course.tilt.first_band);
  map("tilt/last_band", course.tilt.last_band);
  map("tilt/leads", course.tilt.leads);
  map("tilt/forces", course.tilt.forces);
  map.column("beacons/right", course.beacons, &Beacon::right);
  map.column("beacons/width", course.beacons, &Beacon::width);
  map.rows("beacons/linear", course.beacons, &Beacon::linear);
  map.rows("beacons/square", course.beacons, &Beacon::square);
  map.rows("beacons/cumulants", course.beacons, &Beacon::cumulants);
  map.column("beacons/log_depth", course.beacons, &Beacon::log_depth);
  map.column("beacons/discount", course.beacons, &Beacon::discount);
  map("gait/width", gait.width);
  map("gait/numbers", gait.numbers);
  map("gait/declares", gait.declares);
  for (const bool right : {false, true}) {
    std::vector<Gait::Zone>& zones = gait.zones[static_cast<std::size_t>(right)];
    map.rows(right ? "gait/right_chances" : "gait/left_chances", zones, &Gait::Zone::chances);
    map.rows(right ? "gait/right_steps" : "gait/left_steps", zones, &Gait::Zone::steps);
  }
  map("plan/temperatures", ladder.temperatures);
  map.column("plan/clock_w", ladder.clock, &Knot::t);
  map.column("plan/clock_tau", ladder.clock, &Knot::tau);
  map("plan/rate", rate);
  map("plan/home", gauge.home);
  map("plan/left_end", gauge.left_end);
  map("plan/right_end", gauge.right_end);
  map("plan/walled", gauge.walled);
  map_axis(map.group("plan/axis"), gauge.axis);
  map("plan/by_cell", gauge.by_cell);
  map("plan/bins_per_drawer", gauge.bins_per_drawer);
  map("plan/ladders", ladders);
  map("plan/moves", moves);
  map("plan/edit_share", edit_share);
  map.rows("plan/redraw_counts", redraw_counts, std::identity());
  map("plan/long_start", long_start);
  map("plan/swaps", swaps);
  map("plan/stride_bits", stride_bits);
}

}  // namespace morantail
