#pragma once

#include "measure/counter.hpp"
#include "moves/history.hpp"

namespace morantail {

/// Drafts the replacement, the insertion or the removal of one row, or of several. Their number is spread
/// over all scales, by a law that depends on the row alone, which the reverse move shares.
void draft_rows(History& history, int row, bool several, Row& random);

/// The Metropolis moves. They get over cliffs, since they can propose something very rare and pay for it with
/// the weight that it gains. They also move the left tail of a count of steps.
class Edit {
 public:
  /// `history` is the subject if that is one, and else null.
  Edit(Subject& subject, History* history, const RareProposals& proposals, bool declares)
      : subject_(subject), history_(history), proposals_(proposals), declares_(declares) {}

  /// Returns true if the change was accepted.
  bool operator()(const Rung& rung, Row& random, Counter& counter);

 private:
  bool leap(const Rung& rung, Row& random);
  bool force(const Rung& rung, Row& random, Counter& counter);
  double decide(const Rung& rung, const Outcome& tried, double log_hastings, Row& random);

  bool change_rows(const Rung& rung, Row& random);
  bool trade_rare_row(const Rung& rung, Row& random);
  bool decide_steps(const Rung& rung, double needed, int longest, bool row_was_uniform, Row& random);

  Subject& subject_;
  History* history_;
  const RareProposals& proposals_;
  bool declares_;
};

}  // namespace morantail
