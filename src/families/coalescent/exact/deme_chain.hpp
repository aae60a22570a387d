#pragma once

#include <map>
#include <optional>
#include <vector>

#include "families/coalescent/coalescent.hpp"
#include "families/coalescent/exact/flow.hpp"
#include "families/coalescent/timeline.hpp"

namespace morantail::exact {

/// The Markov chain of the numbers of lineages in each deme, backward in time, until one is left.
///
/// Time is cut into stretches in which no deme that a lineage can be in changes its epoch or its migrations.
class DemeChain {
 public:
  /// The deme of each lineage, in increasing order.
  using State = std::vector<int>;

  struct FewerFirst {
    bool operator()(const State& a, const State& b) const {
      return a.size() != b.size() ? a.size() < b.size() : a < b;
    }
  };

  /// Its masses add up to 1. The model's own sample is not read.
  using Law = std::map<State, double, FewerFirst>;

  DemeChain(const Coalescent& model, const Timeline& timeline, Law start, Spend spend);

  /// What happens from the chain's time until then.
  Passage advance_to(double time);

  [[nodiscard]] double log_survival() const { return static_cast<double>(log_survival_); }
  /// Of T, or of the chain's time if that is less.
  [[nodiscard]] double mean() const { return mean_; }

  /// The slowest rate at which a state dies out in the last stretch. The chain is of no use afterwards.
  double decay_rate();

 private:
  void scatter(Law& law, const Timeline::Move& move) const;
  void for_each_jump(const State& state, const auto& visit) const;
  void begin_stretch(Law law);
  void end_stretch();
  [[nodiscard]] const Timeline::Phase& phase_of(int deme) const {
    return timeline_.phases[timeline_.phase_at(deme, since_)];
  }
  [[nodiscard]] double pace(int deme, double elapsed) const;
  [[nodiscard]] Flow flow_at(const std::map<int, double>& paces) const;
  [[nodiscard]] double longest_step() const;
  Passage step(double span);
  Passage carry(Flow& flow, double span);
  void drop_negligible_levels();

  const Timeline& timeline_;
  double ploidy_;
  Spend spend_;
  std::vector<std::vector<double>> merger_rates_;  ///< by the lineages in a deme, and by those that merge
  std::vector<Timeline::Move>::const_iterator next_move_;
  Real log_survival_ = 0;
  double mean_ = 0;

  double since_ = 0;  ///< the start of the stretch
  double until_ = 0;
  double elapsed_ = 0;  ///< within it; a sum with `since_` would lose a step in a tiny deme
  std::vector<State> states_;
  std::vector<double> law_;        ///< as `Flow` has it
  std::vector<int> level_ends_;    ///< a level is a number of lineages
  std::vector<Flow::Jump> jumps_;  ///< a merger's rate is in units of its deme's pace
  std::vector<int> merging_in_;    ///< by jump: that deme, or −1 for a migration
  std::map<int, double> paces_;    ///< 1/(ploidy · N), by each deme in which lineages can merge
  std::optional<Flow> steady_;     ///< unless one of these changes its size
};

}  // namespace morantail::exact
