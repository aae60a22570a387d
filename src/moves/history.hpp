#pragma once

#include <functional>
#include <memory>
#include <utility>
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
  [[nodiscard]] bool counts_steps() const { return !marks_.scored; }
  [[nodiscard]] int most_rows() const { return most_rows_; }

  /// True if it ended at the ceiling, and so might have gone on to this score.
  [[nodiscard]] bool was_cut_off(double score) const {
    return outcome_.score > marks_.ceiling && score > outcome_.score;
  }

  void load(std::span<const std::uint64_t> keys, Row& fresh);

  /// The fewest rows with which it is above a level; none for level 0.
  [[nodiscard]] int rows_to_pass(int level) {
    if (!watched_) return level;
    if (is_function_) return 0;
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
    const detail::Leg leg{.from = kept, .known = kept, .limit = most_rows_, .keep = true};
    // Not through `simulate`: copying an outcome that was just written costs a twentieth of a plain run.
    if (watched_) {
      outcome_ = simulate_watched(keys_, leg, fresh, tilted);
    } else {
      outcome_ = outcome_of_steps(simulator_->run(keys_, leg, fresh), most_rows_);
    }
  }

  /// Makes a draft in which `added` keys from `next_key` take the place of `removed` ones from `row` on.
  void draft(int row, int removed, int added, const auto& next_key) {
    const int rows = outcome_.rows;
    if (is_function_) {
      // The draft is kept equal to the history, but for the last change, so a change costs no more than
      // itself.
      std::copy(keys_.begin() + draft_from_, keys_.begin() + draft_end_, draft_.begin() + draft_from_);
      draft_end_ = std::min(row + added, rows);
      std::generate(draft_.begin() + row, draft_.begin() + draft_end_, next_key);
    } else {
      added = std::min(added, most_rows_ - row);
      const int first_kept = std::min(row + removed, rows);
      const int kept = std::min(rows - first_kept, most_rows_ - row - added);
      draft_end_ = row + added + kept;
      draft_.resize(std::max(length(draft_), draft_end_));
      const auto end = std::generate_n(std::copy_n(keys_.begin(), row, draft_.begin()), added, next_key);
      std::copy_n(keys_.begin() + first_kept, kept, end);
    }
    draft_from_ = row;
  }

  /// What the draft would give. A count of steps is given up after `limit`.
  Outcome try_draft(int limit, Row& fresh) {
    catch_up(draft_from_);
    const detail::Leg leg{draft_from_, is_function_ ? outcome_.rows : draft_end_,
                          is_function_ ? draft_end_ : limit};
    return simulate(draft_, leg, fresh, false);
  }
  void adopt_draft(const Outcome& tried);

 private:
  /// How far the history had come after some rows. There is one for each row that changed it.
  struct Milestone {
    double score = 0;
    double log_ratio = 0;
    int rows = 0;
    int w = 1;
    int level = 1;
    int bands = 0;
  };

  Outcome simulate(Keys& keys, const detail::Leg& leg, Row& fresh, bool tilted) {
    if (watched_) return simulate_watched(keys, leg, fresh, tilted);
    return outcome_of_steps(simulator_->run(keys, leg, fresh), leg.limit);
  }
  void catch_up(int rows) {
    if (stale_from_ >= rows) return;
    Row unused(0);
    simulate(keys_, {std::exchange(stale_from_, rows), outcome_.rows, rows, true}, unused, false);
  }
  Outcome simulate_watched(Keys& keys, detail::Leg leg, Row& fresh, bool tilted);
  void pass(Milestone& milestone, int rows, const Keys& keys) const;
  Milestone pass_all(Milestone last, const detail::Leg& leg, int end, const Keys& keys);
  Milestone keep_records(const Milestone& last, int from, int end);
  [[nodiscard]] Milestone highest(const Milestone& last, int from, int end) const;

  const Course& course_;
  const Marks& marks_;
  Levels levels_;
  std::unique_ptr<detail::Simulator> simulator_;
  std::function<std::uint64_t(int, Row&)> tilted_draw_;
  bool is_function_;
  bool watched_;  ///< false if the rows, the score and the level are one number
  int most_rows_;
  Keys keys_;
  Keys draft_;
  int draft_from_ = 0;  ///< the first row in which the draft differs
  int draft_end_ = 0;   ///< the number of its keys; for a function, the end of those that differ
  std::vector<Milestone> milestones_;
  int stale_from_ = limits::rows;  ///< after so many rows, the states and milestones are from before an edit
  Outcome outcome_;
};

}  // namespace morantail
