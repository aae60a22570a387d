#pragma once

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/exact/lineages.hpp"
#include "families/moran/moran.hpp"

/// Exact results for the extended Moran model. They check the sampler, which never reads them.
namespace morantail {

/// Rough, and quick for any model.
struct ExactCost {
  double bytes = 0;
  double seconds = 0;       ///< 0 without variants, where the limit on lineages bounds the time
  double reach = infinity;  ///< with variants, a bound on the depth at the limit of t_max
};

namespace exact {

/// Whether U is uniform on 0…N. That law needs no matrix, and so takes more lineages.
inline bool is_uniform(const OffspringLaw& law) { return law == OffspringLaw{BetaLaw{1}}; }

/// Without variants: the chain of the number of lineages, whose cost hardly depends on the population.
LineageChain lineage_chain(const Moran& model, bool with_offspring);
ExactCost backward_cost(const Moran& model);
ExactLaw solve_backward(const Moran& model, const ExactRange& range, const Poll& poll);
double backward_bin(const Moran& model, double depth, const Poll& poll);

/// With selection, sizes or demes: the chain of one founder's family.
ExactLaw solve_forward(const Moran& model, const ExactRange& range, const Poll& poll);
ExactCost forward_cost(const Moran& model, const ExactRange& range);

}  // namespace exact

/// The law of T over bins of a whole width.
inline ExactLaw solve_in_bins(const Moran& model, const ExactRange& range, const Poll& poll = keep_going) {
  return (has_variants(model) ? exact::solve_forward : exact::solve_backward)(model, range, poll);
}

/// `bin: auto` for a range, whose own `bin` is not read. Refuses a depth that lies past 64-bit times.
inline double automatic_bin(const Moran& model, const ExactRange& range, const Poll& poll = keep_going) {
  if (range.t_max) return *range.t_max <= limits::t_max ? 1 : exact::bin_for(*range.t_max);
  return has_variants(model) ? 1 : exact::backward_bin(model, range.depth, poll);
}

inline ExactCost exact_cost(const Moran& model, const ExactRange& range) {
  return has_variants(model) ? exact::forward_cost(model, range) : exact::backward_cost(model);
}

}  // namespace morantail
