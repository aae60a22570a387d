#pragma once

#include <vector>

#include "exact/law.hpp"
#include "models/model.hpp"

/// The Markov chain of the number of lineages, backward in time.
namespace morantail::exact {

/// What happens to k lineages. Entry j is for losing j of them.
struct Losses {
  std::vector<Real> chance;       ///< in a generation; in continuous time a rate, and entry 0 is not read
  std::vector<Real> offspring{};  ///< E[U; j are lost], where it is wanted

  /// The chance, or rate, of losing any. It grows with k.
  [[nodiscard]] Real any() const;
};

using LineageChain = std::vector<Losses>;  ///< by k

/// For a model without variants. Its cost depends on the sample, and hardly on the population.
LineageChain lineage_chain(const Model& model, bool with_offspring);

/// The mean time to reach one lineage, by k.
std::vector<Real> mean_times(const LineageChain& chain);

}  // namespace morantail::exact
