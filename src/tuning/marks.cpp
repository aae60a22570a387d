#include "tuning/marks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace morantail {
namespace {

/// The shares of the outermost scores that lie beyond each new mark. They are about 0.45 apart in ln P, so a
/// cut can fall near each of regrow's rails.
constexpr std::array shares_beyond{0.64, 0.4, 0.25};
constexpr int fewest_outliers = 24;  // six beyond the last of those marks
constexpr int pilot_parts = 8;

void tidy_marks(Course& course) {
  std::ranges::sort(course.marks);
  course.marks.erase(std::unique(course.marks.begin(), course.marks.end()), course.marks.end());
  course.w_max = length(course.marks);
}

double just_below(double score) { return std::nextafter(score, -infinity); }

/// Entry W becomes entry w_max + 2 − W.
template <class T>
std::vector<T> mirrored(std::vector<T> by_w, int w_max) {
  by_w.resize(w_max + 2);
  by_w.push_back(by_w.back());
  std::ranges::reverse(by_w);
  by_w.pop_back();
  return by_w;
}

/// Returns how many marks are new. A mark leaves the score that it was made from on the side of home, so that
/// an atom is followed by an empty W, which the survey then leans toward.
int add_marks(Snapshot& run, bool right) {
  const std::vector<double>& scores = run.round.outliers;
  Course& course = run.plan.course;
  const int before = course.w_max;
  for (const double share : shares_beyond) {
    const auto beyond = static_cast<std::size_t>(share * length(scores));
    course.marks.push_back(right ? std::min(scores[scores.size() - 1 - beyond], run.target)
                                 : just_below(scores[beyond]));
  }
  tidy_marks(course);
  return course.w_max - before;
}

}  // namespace

void place_first_marks(Snapshot& run) {
  const std::vector<double>& scores = run.round.outliers;
  Course& course = run.plan.course;
  const double median = scores[scores.size() / 2];
  course.marks = {just_below(median)};
  for (std::size_t part = 1; part < pilot_parts; ++part)
    course.marks.push_back(scores[scores.size() * part / pilot_parts]);
  for (double& mark : course.marks) mark = std::min(mark, course.ceiling);
  tidy_marks(course);
  run.plan.gauge.home = course.w_of(median);
  run.lowest = scores.front();
}

bool survey_upper_tail(Snapshot& run) {
  const int w_max = run.plan.course.w_max;
  run.upper.add(mirrored(pooled_counts(run.round.block.counts), w_max), mirrored(run.round.arrivals(), w_max),
                mirrored(run.plan.ladder.log_weights(0, w_max), w_max));
  if (!run.upper.wants_marks() || length(run.round.outliers) < fewest_outliers) return false;
  run.upper.split(add_marks(run, true));
  if (run.target < infinity) aim_at_target(run);
  return true;
}

bool add_lower_marks(Snapshot& run) {
  if (!run.left.wants_marks() || length(run.round.outliers) < fewest_outliers) return false;
  const int added = add_marks(run, false);
  run.left.split(added);
  // Every W is now greater by that many.
  run.plan.gauge.home += added;
  run.right.depth.insert(run.right.depth.begin(), added, 0);
  if (run.right.wall > 0) run.right.wall += added;
  for (int stage = 1; stage < length(run.guidance.stages); ++stage) run.guidance.stages[stage] += added;
  if (!run.guidance.empty()) run.guidance.depth.insert(run.guidance.depth.begin(), added, 0);
  for (Walker& walker : run.walkers) {
    Excursion& excursion = walker.excursion;
    excursion = {.lowest = excursion.lowest > 0 ? excursion.lowest + added : 0};
  }
  return true;
}

void aim_at_target(Snapshot& run) {
  const Course& course = run.plan.course;
  run.upper.ignore_depth();
  run.upper.stop_at(course.w_max + 2 - course.w_of(run.target));
}

std::vector<double> upper_profile(const Snapshot& run) {
  const int w_max = run.plan.course.w_max;
  std::vector<double> profile = mirrored(run.upper.profile(w_max + 1), w_max);
  for (double& value : profile) value = -value;
  return profile;
}

RightTail upper_tail(Snapshot& run) {
  Course& course = run.plan.course;
  const int home = run.plan.gauge.home;
  const auto mirror = [last = course.w_max + 2](int w) { return last - w; };
  const int end = std::clamp(mirror(run.upper.end()), std::min(home, course.w_max), course.w_max);
  RightTail tail{std::vector<double>(end + 2), run.upper.reached_goal() ? 0 : end};
  for (int w = 2; w <= end + 1; ++w) {
    // Up to the median the weights hardly matter.
    const double depth = w <= home ? std::numbers::ln2 * (w - 1) / home : -run.upper.log_cdf()[mirror(w)];
    tail.depth[w] = std::isfinite(depth) && w <= end ? std::max(depth, tail.depth[w - 1]) : tail.depth[w - 1];
  }
  course.marks.resize(course.w_max = end);
  return tail;
}

void extend_marks(Course& course, int w_max, double highest) {
  constexpr int marks_to_highest = 8;
  const int first = course.w_max - 1 - course.w_max / 4;
  const double last = course.marks.back();
  const double spacing = std::max((last - course.marks[first]) / std::max(course.w_max - 1 - first, 1),
                                  (highest - last) / marks_to_highest);
  for (int i = 1; course.w_max + i <= w_max; ++i) course.marks.push_back(last + i * spacing);
  course.marks.resize(course.w_max = w_max);
}

}  // namespace morantail
