#pragma once

#include <cstdint>

#include "models/model.hpp"
#include "models/offspring.hpp"
#include "random/distributions.hpp"

namespace morantail {

/// The neutral model backward in time: lineages that fall into the super parent's family merge.
class LineageKernel {
 public:
  struct State {
    int lineages = 0;
    std::uint64_t offspring = 0;
  };

  explicit LineageKernel(const Model& model, Drawing drawing = Drawing::by_inversion)
      : population_(model.population),
        sample_(lineage_count(model)),
        offspring_(model.offspring, model.population, drawing) {}

  [[nodiscard]] State start() const { return {sample_, 0}; }

  bool step(State& state, Row& row) const {
    const int family = offspring_(row);
    state.offspring += family;
    // Deep in the tail two lineages are left. Taking that case apart saves a branch that can't be predicted.
    const int hits = state.lineages == 2 ? hypergeometric_one_by_one(row, population_, family, 2)
                                         : hypergeometric(row, population_, state.lineages, family);
    state.lineages -= std::max(hits - 1, 0);
    return state.lineages == 1;
  }

  static std::uint64_t morantail_recorded(const State& state) { return state.offspring; }

  static int morantail_effort(const State& state) {
    return state.lineages <= 2 ? 1 : state.lineages < 1000 ? 4 : 14;
  }

 private:
  int population_;
  int sample_;
  OffspringSampler offspring_;
};

}  // namespace morantail
