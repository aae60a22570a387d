#include "tuning/ends.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

/// The course goes on to the median at least, which the left tail is climbed down from.
void end_course(Snapshot& run, const Axis& axis, Tails tails) {
  Course& course = run.plan.course;
  const double ceiling =
      std::max(axis.ceiling(), tails == Tails::left ? highest_at(course, run.plan.gauge.home) : -infinity);
  if (course.scored) {
    std::erase_if(course.marks, [&](double mark) { return mark >= ceiling; });
    course.marks.push_back(course.ceiling = ceiling);
  }
  course.w_max = course.scored ? length(course.marks) : static_cast<int>(ceiling);
  run.right.resize(course.w_max);
  run.plan.gauge.home = std::min(run.plan.gauge.home, course.w_max + 1);
}

void describe_wall(Snapshot& run, const Support& support) {
  const Course& course = run.plan.course;
  const int wall = run.right.wall;
  if (course.scored) {
    run.notes.push_back(
        fmt::format("The right tail is resolved up to {:g}. Higher scores are out of reach, or impossible.",
                    highest_at(course, wall)));
    return;
  }
  if (wall == support.longest) return;
  const std::string text = run.guidance.empty()
                               ? fmt::format("None of {} histories that reached t = {} lasted longer",
                                             run.hazards.trials[wall], wall)
                               : fmt::format("No scout that reached t = {} lasted longer", wall);
  if (support.endless) {
    run.problems.push_back(text + ", though longer ones exist: they are too rare for this method.");
  } else {
    run.notes.push_back(text + ", so the support is taken to end there.");
  }
}

}  // namespace

double highest_at(const Course& course, int w) {
  return course.scored ? course.marks[std::min(w, course.w_max) - 1] : w;
}

double lowest_at(const Course& course, int w) {
  return !course.scored ? w : w > 1 ? std::nextafter(course.marks[w - 2], infinity) + 0.0 : course.marks[0];
}

Axis axis_for(const Snapshot& run, const Range& range, const Support& support) {
  const Course& course = run.plan.course;
  const bool to_median = range.tails == Tails::left && course.scored;
  const double surveyed = highest_at(course, to_median ? run.plan.gauge.home : run.right.w_max());
  const double highest =
      range.t_max.value_or(run.target < infinity && run.right.wall == 0 ? run.target : surveyed);
  if (!course.scored) return axis_between(1, highest, Scale::steps, range.bin);
  const double seen =
      range.tails == Tails::right ? run.lowest : std::min(run.lowest, lowest_at(course, run.left.end()));
  if (support.lowest && highest > limits::score) {
    throw InputError(fmt::format(
        "range.depth: the range would end near {:.3g}, past the limit of {:g}; a depth up "
        "to {:.1f} would fit",
        highest, limits::score, 0.95 * run.right.depth[course.w_of(limits::score)] / std::numbers::ln10));
  }
  const bool unit = !range.bin && support.counts_generations && highest <= limits::bins;
  return axis_between(support.lowest.value_or(seen), highest, run.fractional ? Scale::real : Scale::whole,
                      unit ? 1 : range.bin);
}

bool ends_too_soon(const Snapshot& run, const Range& range, const Axis& axis) {
  if (!range.depth || range.tails == Tails::left || run.right.wall > 0 || run.target < infinity ||
      axis.is_unit())
    return false;
  const double lower = axis.edge(axis.bins - 1);
  const int w = run.plan.course.w_of(axis.scale == Scale::real ? lower : lower + 1);
  return run.right.depth[w] < *range.depth * std::numbers::ln10;
}

void fix_ends(Snapshot& run, const Range& range, const Support& support) {
  Gauge& gauge = run.plan.gauge;
  const Course& course = run.plan.course;
  Axis& axis = gauge.axis = axis_for(run, range, support);
  if (ends_too_soon(run, range, axis)) ++axis.bins;
  const int surveyed_end = run.right.end();
  end_course(run, axis, range.tails);
  gauge.right_end = course.scored ? std::min(surveyed_end, course.w_max)
                                  : std::min(run.right.end(), static_cast<int>(axis.edge(axis.bins - 1)) + 1);
  if (range.tails == Tails::left) gauge.right_end = std::min(gauge.right_end, gauge.home);
  const bool left_in_range =
      run.left.end() <= run.right.end() && axis.bin_of(lowest_at(course, run.left.end())) <= axis.bins;
  gauge.walled = run.right.wall > 0;
  gauge.left_end = range.tails != Tails::right && left_in_range ? run.left.end() : 0;
}

void find_end_bins(Evidence& evidence, const Snapshot& run, Tails tails) {
  const Course& course = run.plan.course;
  const Gauge& gauge = run.plan.gauge;
  const auto bin_of = [&](double score) {
    return std::clamp(evidence.axis.bin_of(score), 1, evidence.axis.bins);
  };
  const bool to_last_bin =
      course.scored && tails != Tails::left && gauge.right_end + 1 >= course.w_max && !gauge.walled;
  evidence.right_end = to_last_bin ? evidence.axis.bins : bin_of(highest_at(course, gauge.right_end));
  if (gauge.left_end > 0) evidence.left_end = bin_of(lowest_at(course, gauge.left_end));
}

void describe_ends(Snapshot& run, const Range& range, const Support& support) {
  if (run.right.wall > 0 && run.right.wall <= run.right.w_max() && range.tails != Tails::left)
    describe_wall(run, support);
  if (range.tails == Tails::right) return;
  const Course& course = run.plan.course;
  const int end = run.plan.gauge.left_end;
  if (end == 0) {
    run.notes.emplace_back("The left tail is out of reach: hardly any history ends by t_max.");
  } else if (!run.left.reached_goal() || end > run.left.end()) {
    run.notes.push_back(fmt::format(
        course.scored
            ? fmt::runtime(
                  "The left tail is resolved down to {:g}. Lower scores are out of reach, or impossible.")
            : fmt::runtime("The left tail is resolved down to t = {:.0f}. Shorter times are out of reach, or "
                           "impossible."),
        lowest_at(course, end)));
  }
}

}  // namespace morantail
