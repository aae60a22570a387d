#include "moves/history.hpp"

#include <algorithm>
#include <cmath>

#include "moves/point.hpp"

namespace morantail {

namespace {

constexpr int effort_of_pin = 6;       // to read one, or to draw it
constexpr int effort_of_steering = 8;  // of a row under a tilt

}  // namespace

History::History(const Kernel& kernel, const Course& course, int width, int stride_bits,
                 std::function<void()> poll)
    : Subject(width),
      course_(course),
      marks_(course.marks),
      levels_(course.guidance),
      stepper_(kernel.simulators.stepper(stride_bits)),
      stride_bits_(stride_bits),
      steering_(course.tilt, kernel.simulators.box_muller),
      forcing_({.forces = true}, kernel.simulators.box_muller),
      watched_(marks_.scored || !course.guidance.empty()),
      xi_{Keys(marks_.scored ? 0 : marks_.w_max)},
      draft_(xi_),
      milestones_{{.score = -infinity}} {
  if (counts_steps()) most_rows = marks_.w_max;
  kernel.simulators.attach(*stepper_, std::move(poll));
  if (watched_) pass(milestones_[0], 0);
}

Xi History::xi() const { return {{xi_.keys.begin(), xi_.keys.begin() + outcome_.rows}, xi_.pins}; }

void History::load(const Xi& xi, Row& fresh) {
  const int known = std::min(length(xi.keys), most_rows);
  xi_.keys.resize(std::max(length(xi_.keys), known));
  std::copy_n(xi.keys.begin(), known, xi_.keys.begin());
  xi_.pins = xi.pins;
  stale_from_ = limits::rows;
  outcome_ = simulate(xi_, {.known = known, .limit = most_rows, .keep = true}, fresh, false);
  drop_pins(xi_, outcome_.rows);
}

void History::drop_pins(Xi& xi, int from_row) {
  while (!xi.pins.empty() && xi.pins.back().row >= from_row) xi.pins.pop_back();
}

void History::draft_pins(int first_kept, int shift) {
  draft_.pins.clear();
  for (const Pin& pin : xi_.pins) {
    if (pin.row < draft_from_) draft_.pins.push_back(pin);
    if (pin.row >= first_kept) draft_.pins.push_back({pin.row + shift, pin.position, pin.z});
  }
}

Outcome History::try_numbers(std::span<const Change> changes, Row& fresh) {
  draft_from_ = changes.front().index / width_;
  draft_end_ = outcome_.rows;
  draft_.keys.resize(std::max(length(draft_.keys), draft_end_));
  std::copy_n(xi_.keys.begin(), draft_end_, draft_.keys.begin());
  draft_.pins.clear();
  auto pin = xi_.pins.begin();
  for (const auto& [index, z] : changes) {
    const int row = index / width_;
    const int position = index % width_;
    for (; pin != xi_.pins.end() && std::pair(pin->row, pin->position) <= std::pair(row, position); ++pin) {
      if (pin->row != row || pin->position != position) draft_.pins.push_back(*pin);
    }
    // A row's only number fits into its key unless it is far out, and a key is much quicker to read.
    if (width_ == 1 && std::abs(z) < 5) {
      draft_.keys[row] = key_with(0, detail::bits_of(z, fresh.bits()));
    } else {
      draft_.pins.push_back({row, position, z});
    }
  }
  draft_.pins.insert(draft_.pins.end(), pin, xi_.pins.end());
  stepper_->effort += effort_of_pin * length(changes);
  return try_draft(most_rows, fresh);
}

double History::draft_forced(int row, Row& random) {
  catch_up(row);
  const auto log_ratio = [&](Xi& xi, int known, int limit) {
    forcing_.begin_leg(xi, row, {}, true);
    const detail::Leg leg{row, known, limit, false, true, false, marks_.ceiling, &forcing_};
    draft_end_ = stepper_->run(xi.keys, leg, random).rows;
    stepper_->effort += effort_of_steering * (draft_end_ - row);
    return forcing_.trail.log_ratio;
  };
  const double before = log_ratio(xi_, outcome_.rows, outcome_.rows);
  draft(row, outcome_.rows, 0, [] { return std::uint64_t{0}; });
  return log_ratio(draft_, row, most_rows) - before;
}

void History::adopt(const Outcome& tried) {
  std::swap(xi_, draft_);
  outcome_ = tried;
  drop_pins(xi_, outcome_.rows);
  stale_from_ = draft_from_;  // the next edit needs only the states before its own row
}

Outcome History::simulate_watched(Xi& xi, detail::Leg leg, Row& fresh, bool tilted) {
  if (milestones_[0].score > marks_.ceiling) leg.limit = 1;
  leg.watch = true;
  leg.guided = course_.guidance.guides > 1;
  leg.ceiling = marks_.ceiling;
  const auto later = std::ranges::upper_bound(milestones_, leg.from, {}, &Milestone::rows);
  const Milestone before = *(later - 1);
  const bool meets_pins = !xi.pins.empty() && xi.pins.back().row >= leg.from >> stride_bits_ << stride_bits_;
  if (meets_pins || !course_.tilt.empty() || steering_.box_muller) {
    steering_.begin_leg(xi, leg.from, before.trail, tilted);
    leg.prompter = &steering_;
  }
  const detail::LegEnd end = stepper_->run(xi.keys, leg, fresh);
  if (leg.prompter != nullptr)
    stepper_->effort += effort_of_pin * steering_.pins_read +
                        (course_.tilt.forces ? effort_of_steering * (end.rows - leg.from) : 0);
  if (!watched_) return outcome_of_steps(end, leg.limit);

  if (leg.keep) milestones_.erase(later, milestones_.end());
  const Milestone last = !course_.guidance.empty() ? pass_all(before, leg, end.rows)
                         : leg.keep                ? keep_records(before, leg.from, end.rows)
                                                   : highest(before, leg.from, end.rows);
  if (marks_.scored && end.rows == most_rows && !end.stopped) refuse_endless_history();
  Outcome outcome{end.rows, last.score, last.w, last.level, last.trail.log_ratio, end.recorded};
  if (leg.prompter != nullptr) outcome.coarse_row = steering_.coarse_row;
  if (outcome_.coarse_row < leg.from) outcome.coarse_row = outcome_.coarse_row;
  for (const Beacon& beacon : course_.beacons) {
    numbers_of(xi, std::min(end.rows, length(beacon.linear) / beacon.width), beacon.width, z_);
    outcome.follow(beacon.right, beacon.depth_of(z_) - beacon.discount);
  }
  return outcome;
}

History::Milestone History::pass_all(Milestone last, const detail::Leg& leg, int end) {
  for (int rows = leg.from + 1; rows <= end; ++rows) {
    pass(last, rows);
    if (leg.keep) milestones_.push_back(last);
  }
  return last;
}

/// Without a guidance the level is W, which only a new highest score can change.
History::Milestone History::keep_records(const Milestone& last, int from, int end) {
  const std::span<const Sight> sights = stepper_->sights;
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
  const std::span<const Sight> sights = stepper_->sights;
  double best = last.score;
  for (int rows = from + 1; rows <= end; ++rows) {
    if (!std::isfinite(sights[rows].score)) refuse_sight(sights[rows], rows);
    best = std::max(best, sights[rows].score);
  }
  const int w = marks_.w_of(best);
  return {.score = best, .w = w, .level = w};
}

/// Carries a milestone over one more row, or for no rows makes it that of the start.
inline void History::pass(Milestone& milestone, int rows) const {
  const Sight& sight = checked(stepper_->sights[rows], rows);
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
  if (rows > 0 && !course_.tilt.empty()) milestone.trail = steering_.trails[rows];
  const int w = is_highest ? milestone.w : marks_.w_of(score);
  const int level = sight.stopped ? levels_.of_end(w, milestone.trail.log_ratio)
                                  : levels_.of_state(w, milestone.trail.bands, static_cast<int>(sight.guide),
                                                     milestone.trail.log_ratio);
  milestone.level = std::max(milestone.level, level);
}

std::unique_ptr<Subject> make_subject(const Kernel& kernel, const Course& course, int width, int stride_bits,
                                      std::function<void()> poll) {
  if (kernel.simulators.is_function()) return std::make_unique<Point>(kernel, course, std::move(poll));
  return std::make_unique<History>(kernel, course, width, stride_bits, std::move(poll));
}

}  // namespace morantail
