#pragma once

#include "exact/law.hpp"
#include "models/model.hpp"

/// The exact law without variants, from the chain of the number of lineages.
namespace morantail::exact {

/// Whether U is uniform on 0…N. That law needs no matrix, and so takes more lineages.
inline bool is_uniform(const OffspringLaw& law) { return law == OffspringLaw{BetaLaw{1}}; }

/// Past `limits::exact_lineages`, the bins must be 1.
ExactLaw solve_backward(const Model& model, const ExactRange& range, const Poll& poll);

/// `bin: auto` for a depth.
double backward_bin(const Model& model, double depth, const Poll& poll);

}  // namespace morantail::exact
