#include "tuning/plan.hpp"

#include <cmath>

namespace morantail {
namespace {

/// The weight of a history that ends at the upper edge of each bin, and was never more promising than that.
std::vector<double> usual_log_weights(const Plan& plan, const Rung& rung) {
  const Course& course = plan.course;
  const Axis axis = course.scored ? plan.gauge.axis : Axis{course.w_max};
  const Levels levels(course.guidance);
  std::vector<double> weights;
  for (int bin = 0; bin <= axis.bins + 1; ++bin) {
    const int w = std::max(course.w_of(axis.edge(bin)), 1);
    weights.push_back(rung.log_weight_of({.w = w, .level = plan.guided() ? levels.of_end(w, 0) : w}));
  }
  return weights;
}

}  // namespace

Rung Plan::rung(int index) const {
  const double theta = ladder.temperatures[index];
  Rung rung{ladder.log_weights(index, course.w_max), theta > 0 && std::isfinite(theta)};
  if (guided() && !rung.seeks_left) {
    rung.log_weight.resize(course.guidance.levels() + 1);
    for (int level = 0; level < length(rung.log_weight); ++level) {
      rung.log_weight[level] = -level * Guidance::quantum / (rate * theta);
    }
    rung.tilted = theta < 0 && !course.tilt.empty();
  }
  if (gauge.by_cell) rung.usual_log_weight = usual_log_weights(*this, rung);

  const double share = rung.seeks_left ? 1 : theta < 0 ? edit_share : 0;
  rung.edits = static_cast<std::int64_t>(std::ceil(share * static_cast<double>(moves[index])));
  rung.tweaks = tweaks;
  if (rung.seeks_left && !course.scored) {
    rung.early_rows = std::max(rung.early_rows, 2 * gauge.left_end);
    rung.edit_bound = rung.log_weight;
    for (int w = 1; w < length(rung.edit_bound); ++w) rung.edit_bound[w] -= std::log(w);
  }
  if (!redraw_counts.empty()) {
    std::ranges::transform(redraw_counts[index], rung.redraw_counts.begin(),
                           [](double count) { return static_cast<int>(std::lround(count)); });
  }
  return rung;
}

}  // namespace morantail
