#pragma once

#include <vector>

#include "families/moran/moran.hpp"
#include "families/moran/offspring.hpp"

namespace morantail {

/// A run of generations that reproduce at one size.
struct Era {
  int deme_size = 0;
  int last = 0;  ///< the generation that ends with the resize to the next epoch; 0 in the final epoch
  OffspringSampler offspring;
};

/// The rules of a forward model, in the form that its kernels read.
struct Schedule {
  explicit Schedule(const Moran& model);

  /// The deme with which `deme` swaps a member. `other` is uniform below the number of demes less one.
  [[nodiscard]] int partner(int deme, int other) const {
    return (deme + 1 + (demes.layout == Layout::ring ? 0 : other)) % demes.count;
  }

  std::vector<Era> epochs;
  Selection selection;
  Demes demes;
};

/// A member of a deme, by its place among the carriers or among the others.
struct ParentChoice {
  bool carrier = false;
  int place = 0;
};

/// Picks in proportion to fitness, from one uniform number.
ParentChoice choose_by_fitness(double u, int carriers, int others, double advantage);

}  // namespace morantail
