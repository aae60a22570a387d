#pragma once

#include <algorithm>
#include <map>
#include <utility>

#include "measure/cell_table.hpp"
#include "measure/rung.hpp"
#include "measure/tally.hpp"

namespace morantail {

/// What to count.
struct Gauge {
  int home = 1;         ///< the W of the median, from which excursions count
  int left_end = 0;     ///< the W whose probability the run is to be precise in; 0 if there is none
  int right_end = 0;    ///< likewise
  bool walled = false;  ///< no history gets past the right end
  int explored = 0;     ///< the W whose scores a survey wants to see; 0 if none
  /// The bins of the result, once they are known. Steps are counted one by one all the same.
  Axis axis{};
  bool by_cell = false;
  int bins_per_drawer = 0;  ///< 0 if no histories are kept

  static void fields(auto& self, auto& archive) {
    archive(self.home, self.left_end, self.right_end, self.walled, self.explored, self.axis, self.by_cell,
            self.bins_per_drawer);
  }
};

/// Counts the outcome of every move on one rank.
class Counter {
 public:
  Counter(const Gauge& gauge, int rungs, int w_max, bool guided);

  /// `random` serves the counting alone, and so changes no move.
  void begin_sweep(int index, const Rung& rung, Row random);

  Usage& usage() { return tally_.usage[index_]; }
  Tally& tally() { return tally_; }

  /// Returns where to put the history if it is to be kept, or else null.
  Xi* count(const Outcome& outcome, Excursion& excursion) {
    if (rung_->pull > 0 && is_thinned(outcome)) return nullptr;
    if (gauge_.by_cell) {
      count_cell(outcome);
    } else {
      ++counts_[outcome.w];
      tally_.block.recorded[outcome.w] += outcome.recorded;
      if (outcome.is_coarse()) ++tally_.coarse[outcome.w];
    }
    follow(outcome.w, excursion);
    return --until_closer_look_ == 0 ? look_closer(outcome) : nullptr;
  }

  /// Of a history that would have counted with a weight higher by `price`, in ln.
  void miss(const Outcome& outcome, double price) {
    if (outcome.w == gauge_.explored) tally_.price = std::min(tally_.price, price);
  }

  Shaken& shaken(std::size_t index) {
    if (tally_.shakes.size() <= index) tally_.shakes.resize(index + 1);
    return tally_.shakes[index];
  }

  void count_cut(int kept, Excursion& excursion) {
    if (kept < length(tally_.cuts)) ++tally_.cuts[kept];
    if (kept > 0) return;
    ++tally_.roots;
    leave_root(excursion);
  }

  void leave_root(Excursion& excursion) { tally_.bunches[1].add(std::exchange(excursion.visits[1], 0)); }

  /// How many times more often than others of its score the rung samples this history.
  [[nodiscard]] double favour(const Rung& rung, const Outcome& outcome) const;

  /// All that was counted since the last call.
  Tally take();

 private:
  void follow(int w, Excursion& excursion) {
    const int home = gauge_.home;
    excursion.visits[0] += static_cast<int>(w <= gauge_.left_end);
    excursion.visits[1] += static_cast<int>(w >= gauge_.right_end);
    if (w <= home) excursion.highest = home;
    if (w > excursion.highest) arrive(std::exchange(excursion.highest, w) + 1, w);
    if (w >= home && excursion.lowest > 0 && excursion.lowest < home) {
      arrive(excursion.lowest, home - 1);
      tally_.bunches[0].add(std::exchange(excursion.visits[0], 0));
    }
    excursion.lowest = w >= home ? home : std::min(excursion.lowest, w);
  }

  void arrive(int first, int last) {
    ++tally_.arrival_steps[first];
    --tally_.arrival_steps[last + 1];
  }

  void count_cell(const Outcome& outcome);
  bool is_thinned(const Outcome& outcome);
  Xi* look_closer(const Outcome& outcome);

  Gauge gauge_;
  Axis cell_axis_;
  int rungs_;
  int w_max_;
  bool guided_;
  Tally tally_;
  CellTable cells_;
  CellTable binned_;
  std::vector<double> best_ticket_;  ///< by drawer, of all that this rank has seen
  std::map<int, Specimen> specimens_;

  int index_ = 0;
  const Rung* rung_ = nullptr;
  std::int64_t* counts_ = nullptr;
  Row random_{0};
  int until_closer_look_ = 0;
  int outliers_wanted_ = 0;
};

}  // namespace morantail
