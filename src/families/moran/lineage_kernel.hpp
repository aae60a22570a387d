#pragma once

#include <algorithm>
#include <cstdint>

#include "families/genealogy/genealogy.hpp"
#include "families/moran/moran.hpp"
#include "families/moran/offspring.hpp"
#include "random/distributions.hpp"

namespace morantail {

/// The neutral model backward in time: lineages that fall into the super parent's family merge.
class LineageKernel {
 public:
  struct State {
    int lineages = 0;
    std::uint64_t offspring = 0;
  };

  explicit LineageKernel(const Moran& model)
      : population_(model.population),
        sample_(lineage_count(model)),
        offspring_(model.offspring, model.population) {}

  [[nodiscard]] State start() const { return {sample_, 0}; }

  bool step(State& state, Row& row) const { return step_with(offspring_(row), state, row); }

  bool step_with(int family, State& state, Row& row) const {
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

/// For a kernel like that, which knows neither the time nor a tree.
Genealogy lineage_genealogy(const auto& kernel, const detail::Xi& xi) {
  LineageKernel::State state = kernel.start();
  int time = 0;
  return {{""}, {state.lineages}, xi, [&](Row& row, Genealogy* tree) {
            const int before = state.lineages;
            const bool stopped = kernel.step(state, row);
            ++time;
            if (state.lineages < before) tree->merge(0, before - state.lineages + 1, time);
            return stopped;
          }};
}

}  // namespace morantail
