#pragma once

#include "measure/rung.hpp"
#include "moves/history.hpp"

namespace morantail {

/// The Metropolis move: it changes some rows and keeps the later ones. It reaches what regrow can't: the
/// left tail, the tails of a function, and a score that needs a good start.
class Edit {
 public:
  Edit(History& history, const RareProposals& proposals) : history_(history), proposals_(proposals) {}

  /// Returns true if the change was accepted.
  bool operator()(const Rung& rung, Row& random);

 private:
  enum class Change { remove, insert, replace };

  /// What a draft must reach to be accepted.
  struct Bar {
    double log_weight = 0;
    int longest = 0;  ///< a count of steps past this has failed
    bool row_was_uniform = true;
    bool same_rows = false;  ///< it must have as many rows as the history
  };

  bool change_rows(const Rung& rung, Row& random);
  bool trade_rare_row(const Rung& rung, Row& random);
  bool nudge(const Rung& rung, Row& random);
  bool shift_all(const Rung& rung, Row& random);
  bool decide(const Rung& rung, const Bar& bar, Row& random);
  void splice(int row, Change change, int count, const auto& next_key);
  [[nodiscard]] Change pick_change(Row& random) const;
  [[nodiscard]] int choices(const Outcome& outcome) const;
  [[nodiscard]] double log_choices(const Outcome& outcome) const;

  History& history_;
  const RareProposals& proposals_;
};

}  // namespace morantail
