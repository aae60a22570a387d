#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <vector>

#include "base/limits.hpp"
#include "families/coalescent/coalescent.hpp"
#include "families/coalescent/timeline.hpp"
#include "families/genealogy/genealogy.hpp"
#include "process/kernel.hpp"

namespace morantail {

/// A coalescent, by the number of lineages in each deme. A step ends at the next event, at a change of the
/// demography, or after a slice of time that holds an event half of the time. Waits have no memory, so the
/// slices change nothing, but they let the sampler split a long wait.
///
/// Every choice is declared, so that the sampler finds a migration or a pulse however weak it is. The numbers
/// of a row give the event or none, its time, the sites if they count, and then a destination or a merger's
/// size.
class CoalescentKernel {
 public:
  /// The lineages of one deme.
  struct Group {
    std::uint16_t phase = 0;  ///< in the timeline; it may lag behind the time
    std::uint16_t lineages = 0;
  };

  struct State {
    double time = 0;
    double value = 0;  ///< of the observable, so far
    int lineages = 0;
    int next_move = 0;
    boost::container::small_vector<Group, 10> groups{};  ///< none is empty
  };

  explicit CoalescentKernel(const Coalescent& model);

  [[nodiscard]] State start() const { return start_; }
  bool step(State& state, Row& row, Genealogy* tree = nullptr) const;
  [[nodiscard]] Score score(const State& state) const { return {state.value}; }

  static int morantail_effort(const State& state) { return 3 + static_cast<int>(state.groups.size()); }

 protected:
  /// The time that a step may take, and bounds on the rates of the events within it. Where sizes change, a
  /// merger is proposed at the bound and then thinned (Lewis and Shedler, 1979).
  struct Slice {
    double span;
    double end;
    double total;
    double margin;  ///< no size falls below this share of its present value
    std::array<double, limits::demes> sizes;
    std::array<double, 1 + 2 * limits::demes>
        rates;  ///< a place for no event; then by group, of a merger, and of a migration
  };

  /// A move that each lineage of a group makes with a probability below 1.
  struct Pulse {
    Group* group = nullptr;
    const Timeline::Move* move = nullptr;
  };

  static double size_in(const Timeline::Phase& phase, double time);
  /// Makes the moves that are due, up to the first that is random. That one is a step of its own.
  Pulse next_pulse(State& state, Genealogy* tree) const;
  void plan(State& state, Slice& slice) const;
  void relocate(State& state, Group& group, int lineages, int deme, double time, Genealogy* tree) const;
  bool merge(State& state, Group& group, int lineages, Genealogy* tree) const;

  Timeline timeline_;
  Mergers mergers_;
  double ploidy_;
  Observable observable_;
  double mutation_;
  State start_;
};

/// With several demes, a history's class tells how many lineages it has, whether they are apart, and the
/// least accessible deme that holds one.
class GuidedCoalescentKernel : public CoalescentKernel {
 public:
  explicit GuidedCoalescentKernel(const Coalescent& model);

  [[nodiscard]] Guide guide(const State& state) const;

 private:
  std::vector<int> ranks_;  ///< by deme: 0 if lineages often get there, and else the higher the more seldom
};

/// As the samplers take it: with the guide if there are several demes.
Kernel coalescent_kernel(const Coalescent& model);

}  // namespace morantail
