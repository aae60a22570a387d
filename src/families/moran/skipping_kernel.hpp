#pragma once

#include <vector>

#include "families/genealogy/genealogy.hpp"
#include "families/moran/moran.hpp"
#include "families/moran/offspring.hpp"
#include "morantail/process.hpp"

namespace morantail {

/// The neutral model backward in time, without the generations in which nothing merges. A step ends at the
/// next generation that may hold a merger, or after a slice of time that has one half of the time.
///
/// A family of U holds two of k lineages with a probability of at most min(1, C(k, 2) U(U − 1) / (N(N − 1))),
/// and never much less. Generations are proposed at that bound and thinned, so there is no table by k.
///
/// The numbers of a row give the wait, the family, the lineages in it, and the mutations.
class SkippingKernel {
 public:
  struct State {
    double time = 0;   ///< whole generations: exact up to 2^53, and rounded instead of overflowing past that
    double value = 0;  ///< of the observable, so far
    int lineages = 0;
    int first_large = 0;  ///< the first band whose bound is 1
    double rate = 0;      ///< −ln of the probability that a generation is not proposed
  };

  explicit SkippingKernel(const Moran& model);

  [[nodiscard]] State start() const { return start_; }
  bool step(State& state, Row& row, Genealogy* tree = nullptr) const;
  [[nodiscard]] Score score(const State& state) const { return {state.value}; }

  static int morantail_effort(const State& state) { return state.lineages <= 2 ? 2 : 6; }

 private:
  [[nodiscard]] double pair_probability(int family) const;
  void set_lineages(State& state, int lineages) const;
  int family_in(const OffspringBand& band, double u, Row& row) const;
  int merger(const State& state, double u_family, double u_hits, Row& row) const;

  Moran model_;
  std::vector<OffspringBand> bands_;
  std::vector<double> pairs_below_;  ///< the bound for a pair, summed over the bands before this one
  std::vector<double> mass_from_;    ///< the probability of this band and those after it
  State start_;
};

}  // namespace morantail
