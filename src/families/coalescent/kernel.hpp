#pragma once

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cstdint>

#include "families/coalescent/coalescent.hpp"
#include "families/coalescent/timeline.hpp"
#include "families/genealogy/genealogy.hpp"
#include "process/kernel.hpp"

namespace morantail {

/// A coalescent, by the number of lineages in each deme. A step ends at the next event, at a change of the
/// demography, or after a slice of time that holds an event half of the time. Waits have no memory, so the
/// slices change nothing, but they let the sampler split a long wait.
///
/// The numbers of a row give the wait, the kind of event, its size or destination, and the mutations.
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

 private:
  struct Slice;

  bool make_moves(State& state, Row& row, Genealogy* tree) const;
  void relocate(State& state, Group& group, int lineages, int deme, double time, Genealogy* tree) const;
  void plan(State& state, Slice& slice) const;

  Timeline timeline_;
  Mergers mergers_;
  double ploidy_;
  Observable observable_;
  double mutation_;
  State start_;
};

/// With several demes, a history is the more promising the more lineages it has, and if they are apart.
class GuidedCoalescentKernel : public CoalescentKernel {
 public:
  using CoalescentKernel::CoalescentKernel;

  [[nodiscard]] Guide guide(const State& state) const {
    const auto width = static_cast<int>(std::bit_width(static_cast<unsigned>(state.lineages - 1)));
    return {2 * std::clamp(width - 1, 0, 11) + (state.groups.size() > 1 ? 1 : 0)};
  }
};

/// As the samplers take it: with the guide if there are several demes.
Kernel coalescent_kernel(const Coalescent& model);

}  // namespace morantail
