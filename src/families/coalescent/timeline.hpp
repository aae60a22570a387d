#pragma once

#include <set>
#include <vector>

#include "families/coalescent/demography.hpp"

namespace morantail {

/// A demography as a lineage meets it, backward in time.
struct Timeline {
  explicit Timeline(const Demography& demography);

  /// A span in which one deme keeps its epoch and its migrations.
  struct Phase {
    double until = forever;
    double leaving = 0;  ///< the rate at which a lineage migrates
    double growth = 0;   ///< of the size, forward in time: per generation, and relative if it is exponential
    int deme = 0;
    Epoch epoch;
  };

  /// At `time`, each lineage in one deme moves to another with a probability: in a pulse, or to an ancestor.
  struct Move {
    double time = forever;
    int from = 0;
    int to = 0;
    double probability = 1;
  };

  /// The index of the phase of a deme that exists at that time.
  [[nodiscard]] int phase_at(int deme, double time) const;

  /// The finite times at which anything changes, from 0 on.
  [[nodiscard]] std::vector<double> changes() const;

  /// In turn, the sets of demes that lineages of the sample can be in.
  [[nodiscard]] std::vector<std::set<int>> occupied_demes(const std::vector<int>& sample) const;

  /// Two demes, in which lineages of the sample may end up and never meet. Empty if they always do.
  [[nodiscard]] std::vector<int> demes_apart(const std::vector<int>& sample) const;

  std::vector<Phase> phases;     ///< deme by deme, the latest first
  std::vector<int> first_phase;  ///< by deme, and one more for the end
  std::vector<Move> moves;       ///< in order, and a last one that never comes
  std::vector<std::vector<Demography::Migration>>
      routes;  ///< by the deme that a lineage leaves, busiest first
};

}  // namespace morantail
