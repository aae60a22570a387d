#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "moves/course.hpp"
#include "process/outcome.hpp"

namespace morantail {

/// One history: its rows, the states along it, and its outcome. Rows past its end are not part of it; they
/// are drawn when a change first needs them.
class History {
 public:
  /// The course must outlive it.
  History(const Kernel& kernel, const Course& course, int stride_bits, std::function<void()> poll);
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  History(History&&) = delete;
  History& operator=(History&&) = delete;
  ~History() = default;

  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  [[nodiscard]] std::span<const std::uint64_t> keys() const { return std::span(keys_).first(outcome_.rows); }
  [[nodiscard]] const detail::Simulator& simulator() const { return *simulator_; }
  [[nodiscard]] bool is_function() const { return is_function_; }
  [[nodiscard]] bool counts_steps() const { return !course_.scored; }
  [[nodiscard]] int most_rows() const { return most_rows_; }

  /// True if it ended at the ceiling, and so might have gone on to this score.
  [[nodiscard]] bool was_cut_off(double score) const {
    return outcome_.score > course_.ceiling && score > outcome_.score;
  }

  void load(std::span<const std::uint64_t> keys, Row& fresh);

  /// The fewest rows with which it is above a level; none for level 0.
  [[nodiscard]] int rows_to_pass(int level) const {
    if (!watched_) return level;
    int rows = is_function_ ? 0 : outcome_.rows;
    while (rows > 0 && milestones_[rows - 1].level > level) --rows;
    return rows;
  }

  /// Keeps the first rows, and simulates on with fresh ones.
  void regrow(int kept, Row& fresh, bool tilted) {
    if (kept == outcome_.rows && watched_) return;
    outcome_ =
        simulate(keys_, {.from = kept, .known = kept, .limit = most_rows_, .keep = true}, fresh, tilted);
  }

  /// Room for the keys of a changed history.
  Keys& draft() { return draft_; }
  /// What the draft would give, which differs from `row` on and has `known` keys. A count of steps is given
  /// up after `limit`.
  Outcome try_draft(int row, int known, int limit, Row& fresh) {
    return simulate(draft_, {.from = row, .known = known, .limit = limit}, fresh, false);
  }
  void adopt_draft(int row, const Outcome& tried);

 private:
  /// How far the history had come after some rows.
  struct Milestone {
    double score = 0;
    double log_ratio = 0;
    int w = 1;
    int level = 1;
    int bands = 0;
  };

  Outcome simulate(Keys& keys, const detail::Leg& leg, Row& fresh, bool tilted) {
    if (watched_) return simulate_watched(keys, leg, fresh, tilted);
    return outcome_of_steps(simulator_->run(keys, leg, fresh), leg.limit);
  }
  Outcome simulate_watched(Keys& keys, detail::Leg leg, Row& fresh, bool tilted);
  void pass(Milestone& milestone, int rows, const Keys& keys) const;

  const Course& course_;
  Levels levels_;
  std::unique_ptr<detail::Simulator> simulator_;
  std::function<std::uint64_t(int, Row&)> tilted_draw_;
  bool is_function_;
  bool watched_;  ///< false if the rows, the score and the level are one number
  int most_rows_;
  Keys keys_;
  Keys draft_;
  std::vector<Milestone> milestones_;
  Outcome outcome_;
};

}  // namespace morantail
