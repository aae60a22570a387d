#pragma once

#include <optional>

#include "models/model.hpp"
#include "process/kernel.hpp"

/// What counting tells of a model's times, without solving it.
namespace morantail {

inline constexpr double rare_family = 0.02;  // a fair row brings a more common one often enough

Support support_of(const Model& model);

/// False if the population can stay mixed for ever, because no super parent ever replaces anybody.
bool always_fixes(const Model& model);

/// The largest total population of any generation.
int largest_population(const Model& model);

}  // namespace morantail
