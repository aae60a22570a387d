#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "moves/steering.hpp"
#include "moves/subject.hpp"

namespace morantail {

/// One history of a process: its rows, the states along it, and its outcome. Rows past its end are not part
/// of it; they are drawn when a change first needs them.
class History final : public Subject {
 public:
  History(const Kernel& kernel, const Course& course, int width, int stride_bits, std::function<void()> poll);

  [[nodiscard]] Xi xi() const override;
  detail::Meter& meter() override { return *stepper_; }
  void load(const Xi& xi, Row& fresh) override;
  [[nodiscard]] double number(int index) const override {
    return number_of(xi_, index / width_, index % width_);
  }
  Outcome try_numbers(std::span<const Change> changes, Row& fresh) override;
  void adopt(const Outcome& tried) override;

  [[nodiscard]] bool counts_steps() const { return !marks_.scored; }
  [[nodiscard]] std::uint64_t key(int row) const { return xi_.keys[row]; }
  [[nodiscard]] std::span<const Pin> pins(int row) const { return pins_of(xi_, row); }

  /// The fewest rows with which it is above a level; none for level 0.
  [[nodiscard]] int rows_to_pass(int level) {
    if (!watched_) return level;
    catch_up(outcome_.rows);
    auto first = milestones_.end() - 1;
    while (first != milestones_.begin() && (first - 1)->level > level) --first;
    return first->rows;
  }

  /// Keeps the first rows, and simulates on with fresh ones.
  void regrow(int kept, Row& fresh, bool tilted) {
    if (kept == outcome_.rows && watched_) return;
    catch_up(kept);
    stale_from_ = limits::rows;
    const detail::Leg leg{.from = kept, .known = kept, .limit = most_rows, .keep = true};
    if (is_plain(xi_)) {
      // Member by member: copying an outcome that was just written costs a twentieth of a plain run.
      const detail::LegEnd end = stepper_->run(xi_.keys, leg, fresh);
      outcome_.rows = end.rows;
      outcome_.score = outcome_.w = outcome_.level = end.stopped ? end.rows : most_rows + 1;
      outcome_.recorded = end.recorded;
    } else {
      drop_pins(xi_, kept);
      outcome_ = simulate(xi_, leg, fresh, tilted);
    }
  }

  /// Makes a draft in which `added` keys from `next_key` take the place of `removed` rows from `row` on.
  void draft(int row, int removed, int added, const auto& next_key) {
    added = std::min(added, most_rows - row);
    const int first_kept = std::min(row + removed, outcome_.rows);
    const int kept = std::min(outcome_.rows - first_kept, most_rows - row - added);
    draft_from_ = row;
    draft_end_ = row + added + kept;
    Keys& keys = draft_.keys;
    keys.resize(std::max(length(keys), draft_end_));
    const auto end = std::generate_n(std::copy_n(xi_.keys.begin(), row, keys.begin()), added, next_key);
    std::copy_n(xi_.keys.begin() + first_kept, kept, end);
    draft_pins(first_kept, row + added - first_kept);
  }

  /// Makes a draft that is regrown from `row` with forced outcomes. Returns the ln of its Hastings factor.
  double draft_forced(int row, Row& random);

  /// What the draft would give. A count of steps is given up after `limit`.
  Outcome try_draft(int limit, Row& fresh) {
    catch_up(draft_from_);
    return simulate(draft_, {draft_from_, draft_end_, limit}, fresh, false);
  }

  /// Brings the states and milestones of the first rows up to date after an edit.
  void catch_up(int rows) {
    if (stale_from_ >= rows) return;
    Row unused(0);
    simulate(xi_, {std::exchange(stale_from_, rows), outcome_.rows, rows, true}, unused, false);
  }

 private:
  /// How far the history had come after some rows. There is one for each row that changed it.
  struct Milestone {
    double score = 0;
    int rows = 0;
    int w = 1;
    int level = 1;
    Trail trail{};
  };

  [[nodiscard]] bool is_plain(const Xi& xi) const {
    return !watched_ && xi.pins.empty() && !steering_.box_muller;
  }
  static void drop_pins(Xi& xi, int from_row);
  void draft_pins(int first_kept, int shift);
  Outcome simulate(Xi& xi, const detail::Leg& leg, Row& fresh, bool tilted) {
    if (is_plain(xi)) return outcome_of_steps(stepper_->run(xi.keys, leg, fresh), leg.limit);
    return simulate_watched(xi, leg, fresh, tilted);
  }
  Outcome simulate_watched(Xi& xi, detail::Leg leg, Row& fresh, bool tilted);
  void pass(Milestone& milestone, int rows) const;
  Milestone pass_all(Milestone last, const detail::Leg& leg, int end);
  Milestone keep_records(const Milestone& last, int from, int end);
  [[nodiscard]] Milestone highest(const Milestone& last, int from, int end) const;

  const Course& course_;
  const Marks& marks_;
  Levels levels_;
  std::unique_ptr<detail::Stepper> stepper_;
  int stride_bits_;
  Steering steering_;
  Steering forcing_;
  bool watched_;  ///< false if the rows, the score and the level are one number
  Xi xi_;         ///< with spare keys past its end, as the draft has
  Xi draft_;
  int draft_from_ = 0;  ///< the first row in which the draft differs
  int draft_end_ = 0;   ///< the number of its keys
  std::vector<Milestone> milestones_;
  int stale_from_ = limits::rows;  ///< after so many rows, the states and milestones are from before an edit
  std::vector<double> z_;          ///< for the beacons
};

}  // namespace morantail
