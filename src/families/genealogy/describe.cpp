#include "families/genealogy/describe.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>

#include "base/limits.hpp"

namespace morantail {

double read_mutation(const yaml::Field& field, Observable observable, Warnings& warnings) {
  const bool is_used = observable == Observable::segregating_sites;
  if (!is_used && !field.given()) return 0;
  static const std::string valid =
      fmt::format("a rate per lineage and generation, for the whole locus, from {:g} to {:g}",
                  1 / limits::magnitude, limits::magnitude);
  const double mutation = field.number(
      valid, [](double rate) { return rate >= 1 / limits::magnitude && rate <= limits::magnitude; });
  if (is_used) return mutation;
  warnings.push_back(describe(field.place()) +
                     ": model.mutation has an effect only with observable: segregating_sites");
  return 0;
}

void add_observable(yaml::Entries& entries, Observable observable, double mutation) {
  entries.push_back({"model.observable", yaml::word_for(observable, observable_words)});
  if (mutation > 0) entries.push_back({"model.mutation", yaml::number_text(mutation)});
}

ModelLabels labels_of(Observable observable, double mutation, yaml::Entries aspects) {
  constexpr std::array<std::string_view, 3> symbols{R"(t_\mathrm{mrca})", "L", "S"};
  constexpr std::array<std::string_view, 3> names{"", "branch length", "segregating sites"};
  constexpr std::array<std::string_view, 3> units{"generation", "generation", "site"};
  const auto word = [&](const auto& words) { return yaml::word_for(observable, words); };
  if (observable != Observable::tmrca) aspects.push_back({"observable", word(names)});
  if (mutation > 0) aspects.push_back({"mutation", fmt::format("μ = {:g}", mutation)});
  return {word(observable_words), word(symbols), word(names), word(units), std::move(aspects)};
}

std::string population_label(double size) {
  const double exponent = std::floor(std::log10(size));
  const std::string brief = fmt::format("{}e{}", size / std::pow(10, exponent), exponent);
  return "N = " + (size > 1e6 && brief.size() < 7 ? brief : fmt::format("{:.10g}", size));
}

std::string shortened(const std::vector<std::string>& items, std::string_view separator) {
  if (items.size() > 3) return shortened({items.front(), "…", items.back()}, separator);
  return fmt::format("{}", fmt::join(items, separator));
}

/// A time or a length is positive, and a count may be 0. In one deme, more lineages always merge sooner than
/// two; otherwise several stages may have the same rate, or nearly.
Support backward_support(Observable observable, int demes) {
  return {.lowest = observable == Observable::segregating_sites ? 0 : std::numeric_limits<double>::min(),
          .power_law_factor = observable != Observable::tmrca || demes > 1};
}

Tail tail_of_pair(double pair_rate, int lineages, Observable observable, double mutation) {
  const double lead = std::log(3.0 * (lineages - 1) / (lineages + 1));  // that of Kingman's tmrca
  if (observable == Observable::tmrca) return {pair_rate, lead};
  return {observable == Observable::branch_length ? pair_rate / 2 : std::log1p(pair_rate / 2 / mutation),
          lead};
}

}  // namespace morantail
