#pragma once

#include <optional>

#include "models/model.hpp"

namespace morantail {

/// Which times are possible at all, as far as counting can tell. The default claims nothing.
struct Support {
  int shortest = 1;              ///< no T is below this
  std::optional<int> longest{};  ///< no T is above this
  bool endless = false;          ///< every T has a longer one
  int settled = 0;               ///< the rules no longer change after this generation
};

Support support_of(const Model& model);

/// False if the population can stay mixed for ever, because no super parent ever replaces anybody.
bool always_fixes(const Model& model);

/// The largest total population of any generation.
int largest_population(const Model& model);

}  // namespace morantail
