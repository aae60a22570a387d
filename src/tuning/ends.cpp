#include "tuning/ends.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

void describe_wall(Setup& setup, const Marks& marks, int wall, const Kernel& kernel) {
  const Support& support = kernel.support;
  const bool may_declare = kernel.unknown && !kernel.simulators.is_function() && !setup.plan.gait.declares;
  const std::string cure =
      may_declare ? " If a rare draw leads there, make it with row.chance() or row.choice()." : "";
  if (marks.scored) {
    setup.notes.push_back(
        fmt::format("The right tail is resolved up to {:g}. Higher scores are out of reach, or impossible.{}",
                    marks.highest_at(wall), cure));
    return;
  }
  if (wall == support.longest) return;
  const std::string text = fmt::format("None of the many histories that reached t = {} lasted longer", wall);
  if (support.endless) {
    setup.problems.push_back(text + ", though longer ones exist: they are too rare for this method.");
  } else {
    setup.notes.push_back(text + ", so the support is taken to end there." + cure);
  }
}

std::string coarse_end(const char* side, const char* way, double score) {
  return fmt::format(
      "The {} tail is resolved {} to {:g}. Beyond that it needs uniform numbers closer to an end than a "
      "double can hold "
      "them. Draw them with row.normal(), row.exponential() or row.chance(), or give a function numbers: "
      "normal or "
      "exponential.",
      side, way, score);
}

}  // namespace

Axis axis_for(const Chart& chart, const Range& range, const Support& support) {
  const Marks& marks = chart.course.marks;
  const bool to_median = range.tails == Tails::left && marks.scored;
  const double surveyed = marks.highest_at(to_median ? chart.home : chart.right.w_max());
  const double highest = std::min(
      range.t_max.value_or(chart.target < infinity && chart.right.wall == 0 ? chart.target : surveyed),
      chart.coarse[1]);
  if (!marks.scored) return axis_between(1, highest, Scale::steps, range.bin);
  const double seen =
      range.tails == Tails::right ? chart.lowest : std::min(chart.lowest, marks.lowest_at(chart.left.end));
  if (support.lowest && highest > limits::score) {
    throw InputError(
        fmt::format("range.depth: the range would end near {:.3g}, past the limit of {:g}; a depth up to "
                    "{:.1f} would fit",
                    highest, limits::score,
                    0.95 * chart.right.log_depth[marks.w_of(limits::score)] / std::numbers::ln10));
  }
  const bool unit = !range.bin && support.counts_generations && highest <= limits::bins;
  return axis_between(support.lowest.value_or(seen), highest, chart.fractional ? Scale::real : Scale::whole,
                      unit ? 1 : range.bin);
}

bool ends_too_soon(const Chart& chart, const Range& range, const Axis& axis) {
  if (!range.depth || range.tails == Tails::left || chart.right.wall > 0 || chart.target < infinity ||
      axis.is_unit())
    return false;
  const double lower = axis.edge(axis.bins - 1);
  const Marks& marks = chart.course.marks;
  const int w = marks.w_of(axis.scale == Scale::real ? lower : lower + 1);
  const std::vector<double>& log_depth = chart.right.log_depth;
  if (log_depth[w] >= *range.depth * std::numbers::ln10 || chart.coarse[1] <= axis.ceiling()) return false;
  if (!marks.scored) return true;
  // Where the tail falls steeply within one bin, the next may begin far deeper than anyone has asked for.
  const int before = std::max(marks.w_max - 6, 1);
  const double slope =
      (log_depth[marks.w_max] - log_depth[before]) / (marks.scores.back() - marks.highest_at(before));
  return !(slope * (axis.ceiling() - marks.scores.back()) > log_depth.back());
}

Gauge fix_ends(Chart& chart, const Brief& brief) {
  const Tails tails = brief.range.tails;
  Marks& marks = chart.course.marks;
  RightTail& right = chart.right;
  Gauge gauge{.walled = right.wall > 0, .axis = axis_for(chart, brief.range, brief.kernel.support)};
  Axis& axis = gauge.axis;
  if (ends_too_soon(chart, brief.range, axis)) ++axis.bins;
  const int surveyed_end = right.end();
  // The marks go on to the median at least, which the left tail is climbed down from.
  marks.end_at(std::max(axis.ceiling(), tails == Tails::left ? marks.highest_at(chart.home) : -infinity));
  right.resize(marks.w_max);
  gauge.home = std::min(chart.home, marks.w_max + 1);
  gauge.right_end = marks.scored ? std::min(surveyed_end, marks.w_max)
                                 : std::min(right.end(), static_cast<int>(axis.edge(axis.bins - 1)) + 1);
  if (tails == Tails::left) gauge.right_end = std::min(gauge.right_end, gauge.home);
  const int left_end = chart.left.end;
  if (tails != Tails::right && left_end <= right.end() && axis.bin_of(marks.lowest_at(left_end)) <= axis.bins)
    gauge.left_end = left_end;
  return gauge;
}

void describe_ends(Setup& setup, const Chart& chart, const Brief& brief) {
  const Marks& marks = chart.course.marks;
  const int wall = chart.right.wall;
  if (wall > 0 && wall <= marks.w_max && brief.range.tails != Tails::left)
    describe_wall(setup, marks, wall, brief.kernel);
  const Gauge& gauge = setup.plan.gauge;
  if (chart.coarse[1] <= gauge.axis.ceiling())
    setup.notes.push_back(coarse_end("right", "up", chart.coarse[1]));
  if (marks.scored && !chart.has_varied && chart.course.guidance.empty()) {
    setup.problems.push_back(
        fmt::format("The score was never seen to differ from {:g}, so no tail was found. If it is flat over "
                    "most inputs, let it "
                    "also tell how near they come, such as x in place of max(x, 0).",
                    chart.lowest));
  }
  if (brief.range.tails == Tails::right) return;
  const int end = gauge.left_end;
  const double log_depth = end > 0 && end < length(chart.left.log_cdf) ? -chart.left.log_cdf[end] : 0;
  const bool is_short = brief.range.depth && log_depth < brief.log_depth();
  if (end > 0 && chart.coarse[0] > -infinity && marks.w_of(chart.coarse[0]) >= end) {
    setup.notes.push_back(coarse_end("left", "down", chart.coarse[0]));
  } else if (end == 0) {
    setup.notes.emplace_back("The left tail is out of reach: hardly any history ends by t_max.");
  } else if (!chart.left.reached_goal || end > chart.left.end) {
    const std::string reach = marks.scored ? fmt::format("{:g}. Lower scores", marks.lowest_at(end))
                                           : fmt::format("t = {}. Shorter times", end);
    setup.notes.push_back("The left tail is resolved down to " + reach + " are out of reach, or impossible.");
  } else if (is_short && marks.scored && brief.kernel.support.lowest && !gauge.axis.is_unit()) {
    setup.notes.push_back(
        fmt::format("The left tail goes on within the first bin, which ends at {:g}, short of the depth "
                    "asked for. A narrower "
                    "range.bin shows more of it.",
                    gauge.axis.edge(1)));
  }
}

void find_end_bins(Evidence& evidence, const Plan& plan, Tails tails) {
  const Marks& marks = plan.course.marks;
  const Gauge& gauge = plan.gauge;
  const auto bin_of = [&](double score) {
    return std::clamp(evidence.axis.bin_of(score), 1, evidence.axis.bins);
  };
  const bool to_last_bin =
      marks.scored && tails != Tails::left && gauge.right_end + 1 >= marks.w_max && !gauge.walled;
  evidence.right_end = to_last_bin ? evidence.axis.bins : bin_of(marks.highest_at(gauge.right_end));
  if (gauge.left_end > 0) evidence.left_end = bin_of(marks.lowest_at(gauge.left_end));
}

}  // namespace morantail
