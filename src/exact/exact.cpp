#include "exact/exact.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "exact/backward.hpp"
#include "exact/forward.hpp"
#include "models/offspring.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

/// A term that is NaN is too rare for the solver, and so counts only if there is no other.
double log10_sum(std::span<const double> log10_terms) {
  const double largest = std::reduce(log10_terms.begin(), log10_terms.end(), -infinity,
                                     [](double a, double b) { return std::fmax(a, b); });
  const auto is_unknown = [](double term) { return std::isnan(term); };
  if (std::isinf(largest)) return std::ranges::any_of(log10_terms, is_unknown) ? exact::unknown : largest;
  double sum = 0;
  for (const double term : log10_terms) sum += is_unknown(term) ? 0 : std::pow(10, term - largest);
  return largest + std::log10(sum);
}

/// For the solvers that go one generation at a time.
ExactLaw summed_over_bins(const Model& model, const ExactRange& range, const Poll& poll) {
  // For a depth, all of the last bin must lie past it.
  const auto last = static_cast<double>(
      range.t_max ? *range.t_max
                  : length(solve_exactly(model, {}, range.depth, poll).log10_p) + range.bin - 1);
  const double t_max = std::ceil(last / range.bin) * range.bin;
  if (t_max > limits::t_max) {
    throw InputError(fmt::format("range.bin: the last bin would end at {}, past this model's limit of {}",
                                 t_max, limits::t_max));
  }
  const ExactLaw fine = solve_exactly(model, static_cast<int>(t_max), 0, poll);
  ExactLaw law{{}, {}, {}, {}, range.bin, fine.mean, fine.delta, fine.decay_rate};
  const auto width = static_cast<std::size_t>(range.bin);
  for (std::size_t first = 0; first < fine.log10_p.size(); first += width) {
    law.log10_p.push_back(log10_sum(std::span(fine.log10_p).subspan(first, width)));
    law.log10_survival.push_back(fine.log10_survival[first]);
    law.log10_cdf.push_back(fine.log10_cdf[first + width - 1]);
    law.mean_offspring.push_back(exact::unknown);
  }
  return law;
}

}  // namespace

ExactLaw solve_exactly(const Model& model, std::optional<int> t_max, double depth, const Poll& poll) {
  return solve_in_bins(model, {t_max, depth}, poll);
}

ExactLaw solve_in_bins(const Model& model, const ExactRange& range, const Poll& poll) {
  const bool only_generations = has_variants(model) || lineage_count(model) > limits::exact_lineages;
  if (only_generations && range.bin != 1) return summed_over_bins(model, range, poll);
  return (has_variants(model) ? exact::solve_forward : exact::solve_backward)(model, range, poll);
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
