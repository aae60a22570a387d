#include "families/moran/exact/exact.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "families/moran/offspring.hpp"

namespace morantail {

ExactLaw solve_in_bins(const Moran& model, const ExactRange& range, const Poll& poll) {
  return (has_variants(model) ? exact::solve_forward : exact::solve_backward)(model, range, poll);
}

double automatic_bin(const Moran& model, const ExactRange& range, const Poll& poll) {
  if (range.t_max) return *range.t_max <= limits::t_max ? 1 : exact::bin_for(*range.t_max);
  return has_variants(model) ? 1 : exact::backward_bin(model, range.depth, poll);
}

ExactCost exact_cost(const Moran& model, const ExactRange& range) {
  if (has_variants(model)) return exact::forward_cost(model, range);
  const double lineages = lineage_count(model);
  const double band = std::min<double>(offspring_range(model.offspring, model.population).most, lineages / 2);
  return {2 * sizeof(exact::Real) * lineages * (lineages > limits::exact_lineages ? 2 : band)};
}

}  // namespace morantail
