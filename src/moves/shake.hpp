#pragma once

#include <vector>

#include "measure/counter.hpp"
#include "moves/cut_sequence.hpp"
#include "moves/gait.hpp"
#include "moves/history.hpp"

namespace morantail {

/// The move of a score that regrow can't make: some or all numbers become z′ = √(1 − s²) z + s e, for fresh
/// normal e (the preconditioned Crank–Nicolson step of Cotter and others, 2013). That keeps their fair law,
/// so it only has to stay above its rail, and it works in either tail and for any number of numbers.
class Shake {
 public:
  /// `history` is the subject if that is one, and else null.
  Shake(Subject& subject, History* history, const Marks& marks, const Gait& gait);

  void begin_sweep(const Rung& rung, Row& random);
  /// Returns true if the change was accepted.
  bool operator()(const Rung& rung, Row& random, Counter& counter, Excursion& excursion);

 private:
  [[nodiscard]] std::int64_t rail_below(const Rung& rung, const Outcome& outcome) const;
  [[nodiscard]] int pick_kind(const Gait::Zone& zone, Row& random) const;
  bool draw_changes(int spacing, double step, Row& random);
  [[nodiscard]] double progress(const Outcome& from, const Outcome& to) const;

  Subject& subject_;
  History* history_;
  const Marks& marks_;
  const Gait& gait_;
  std::array<int, Gait::shakes> spacings_{};
  Rails rails_;
  double anchor_ = 0;  ///< ln w on rail 0
  std::vector<Subject::Change> changes_;
};

}  // namespace morantail
