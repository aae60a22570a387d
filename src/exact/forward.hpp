#pragma once

#include "exact/exact.hpp"

/// The exact law with selection, sizes or demes, from the chain of one founder's family.
namespace morantail::exact {

ExactLaw solve_forward(const Model& model, const ExactRange& range, const Poll& poll);

ExactCost forward_cost(const Model& model, const ExactRange& range);

}  // namespace morantail::exact
