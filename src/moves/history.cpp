#include "moves/history.hpp"

#include <algorithm>
#include <cmath>

namespace morantail {

History::History(const Kernel& kernel, const Course& course, int stride_bits, std::function<void()> poll)
    : course_(course),
      marks_(course.marks),
      levels_(course.guidance),
      simulator_(kernel.simulators.make(stride_bits)),
      tilted_draw_([&course](int row, Row& fresh) { return course.tilt.draw(row, fresh); }),
      is_function_(kernel.simulators.size > 0),
      watched_(course.marks.scored || !course.guidance.empty()),
      most_rows_(course.marks.scored ? limits::rows : course.marks.w_max),
      keys_(course.marks.scored ? 0 : course.marks.w_max),
      draft_(keys_),
      milestones_{{.score = -infinity}} {
  simulator_->poll = std::move(poll);
  if (watched_ && !is_function_) pass(milestones_[0], 0, keys_);
}

void History::load(std::span<const std::uint64_t> keys, Row& fresh) {
  const int known = std::min(length(keys), most_rows_);
  keys_.resize(std::max(length(keys_), known));
  std::copy_n(keys.begin(), known, keys_.begin());
  stale_from_ = limits::rows;
  outcome_ = simulate(keys_, {.known = known, .limit = most_rows_, .keep = true}, fresh, false);
}

void History::adopt_draft(const Outcome& tried) {
  if (is_function_) {
    std::copy(draft_.begin() + draft_from_, draft_.begin() + draft_end_, keys_.begin() + draft_from_);
    outcome_ = tried;
    return;
  }
  keys_.swap(draft_);
  outcome_ = tried;
  stale_from_ = draft_from_;  // the next edit needs only the states before its own row
}

Outcome History::simulate_watched(Keys& keys, detail::Leg leg, Row& fresh, bool tilted) {
  if (!is_function_ && milestones_[0].score > marks_.ceiling) leg.limit = 1;
  leg.watch = true;
  leg.guided = course_.guidance.guides > 1;
  leg.ceiling = marks_.ceiling;
  leg.draw = tilted ? &tilted_draw_ : nullptr;
  const detail::LegEnd end = simulator_->run(keys, leg, fresh);
  if (is_function_) {
    if (leg.keep) draft_ = keys;
    const double score = checked(simulator_->sights[0], 0).score;
    const int w = marks_.w_of(score);
    return {end.rows, score, w, w};
  }
  const auto later = std::ranges::upper_bound(milestones_, leg.from, {}, &Milestone::rows);
  const Milestone before = *(later - 1);
  if (leg.keep) milestones_.erase(later, milestones_.end());
  const Milestone last = !course_.guidance.empty() ? pass_all(before, leg, end.rows, keys)
                         : leg.keep                ? keep_records(before, leg.from, end.rows)
                                                   : highest(before, leg.from, end.rows);
  if (end.rows == limits::rows && !end.stopped) refuse_endless_history();
  return {end.rows, last.score, last.w, last.level, last.log_ratio, end.recorded};
}

History::Milestone History::pass_all(Milestone last, const detail::Leg& leg, int end, const Keys& keys) {
  for (int rows = leg.from + 1; rows <= end; ++rows) {
    pass(last, rows, keys);
    if (leg.keep) milestones_.push_back(last);
  }
  return last;
}

/// Without a guidance the level is W, which only a new highest score can change.
History::Milestone History::keep_records(const Milestone& last, int from, int end) {
  const std::span<const Sight> sights = simulator_->sights;
  double best = last.score;
  int w = last.w;
  for (int rows = from + 1; rows <= end; ++rows) {
    if (sights[rows].score <= best && sights[rows].score > -infinity) continue;
    best = checked(sights[rows], rows).score;
    while (w <= marks_.w_max && best > marks_.scores[w - 1]) ++w;
    Milestone& record = milestones_.emplace_back();
    record.score = best;
    record.rows = rows;
    record.w = record.level = w;
  }
  return milestones_.back();
}

/// The last of those records, found without a branch that chance decides.
History::Milestone History::highest(const Milestone& last, int from, int end) const {
  const std::span<const Sight> sights = simulator_->sights;
  double best = last.score;
  for (int rows = from + 1; rows <= end; ++rows) {
    if (!std::isfinite(sights[rows].score)) refuse_sight(sights[rows], rows);
    best = std::max(best, sights[rows].score);
  }
  const int w = marks_.w_of(best);
  return {.score = best, .w = w, .level = w};
}

/// Carries a milestone over one more row, or for no rows makes it that of the start.
inline void History::pass(Milestone& milestone, int rows, const Keys& keys) const {
  const Sight& sight = checked(simulator_->sights[rows], rows);
  // A history that goes on is sure to count one more step.
  const double score = marks_.scored ? sight.score : rows + static_cast<int>(!sight.stopped);
  milestone.rows = rows;
  const bool is_highest = score >= milestone.score;
  if (is_highest) {
    milestone.score = score;
    const bool same_w =
        marks_.scored && (milestone.w > marks_.w_max || score <= marks_.scores[milestone.w - 1]);
    if (!same_w) milestone.w = marks_.w_of(score);
  }
  if (course_.guidance.empty()) {
    milestone.level = milestone.w;
    return;
  }
  if (rows > 0 && !course_.tilt.empty()) {
    const Tilt::Surprise surprise = course_.tilt.surprise(rows - 1, keys[rows - 1]);
    milestone.log_ratio += std::log(surprise.ratio);
    milestone.bands = std::max(milestone.bands, surprise.bands);
  }
  const int w = is_highest ? milestone.w : marks_.w_of(score);
  const int level = sight.stopped ? levels_.of_end(w, milestone.log_ratio)
                                  : levels_.of_state(w, milestone.bands, static_cast<int>(sight.guide),
                                                     milestone.log_ratio);
  milestone.level = std::max(milestone.level, level);
}

}  // namespace morantail
