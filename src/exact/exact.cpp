#include "exact/exact.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "exact/backward.hpp"
#include "exact/forward.hpp"
#include "models/offspring.hpp"
#include "morantail/error.hpp"

namespace morantail {

ExactLaw solve_exactly(const Model& model, std::optional<int> t_max, double depth, const Poll& poll) {
  return solve_in_bins(model, {t_max, depth}, poll);
}

ExactLaw solve_in_bins(const Model& model, const ExactRange& range, const Poll& poll) {
  if (!has_variants(model)) return exact::solve_backward(model, range, poll);
  if (range.bin == 1) return exact::solve_forward(model, range, poll);
  throw InputError(
      fmt::format("range: with selection, sizes or demes, method: exact needs bins of 1 and a t_max up to {}",
                  limits::t_max));
}

double automatic_bin(const Model& model, const ExactRange& range, const Poll& poll) {
  if (range.t_max) return *range.t_max <= limits::t_max ? 1 : exact::bin_for(*range.t_max);
  return has_variants(model) ? 1 : exact::backward_bin(model, range.depth, poll);
}

int most_exact_lineages(const OffspringLaw& law) {
  return exact::is_uniform(law) ? limits::exact_uniform_lineages : limits::exact_lineages;
}

ExactCost exact_cost(const Model& model, const ExactRange& range) {
  if (has_variants(model)) return exact::forward_cost(model, range);
  const double lineages = lineage_count(model);
  const double band = std::min<double>(offspring_range(model.offspring, model.population).most, lineages / 2);
  return {2 * sizeof(exact::Real) * lineages * (lineages > limits::exact_lineages ? 2 : band)};
}

double pair_merger_probability(const OffspringLaw& law, int population) {
  const double n = population;
  if (const auto* beta = std::get_if<BetaLaw>(&law); beta != nullptr && population > 100) {
    return beta->alpha * (beta->alpha + 1) / 6;  // the limit of large N
  }
  double pairs = 0;
  for (const Mass& mass : offspring_masses(law, population))
    pairs += mass.probability * mass.value * (mass.value - 1);
  return pairs / (n * (n - 1));
}

}  // namespace morantail
