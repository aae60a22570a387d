#include <fmt/format.h>

#include <cmath>

#include "base/limits.hpp"
#include "families/moran/model.hpp"

namespace morantail {
namespace {

using namespace yaml;

int read_population(const Field& field, Direction direction, Method method, bool has_variant) {
  if (direction == Direction::backward || method == Method::exact)
    return field.integer(2, limits::backward_population);
  return field.integer(2, limits::forward_population,
                       has_variant ? "" : " (direction: backward raises this limit to 1e9)");
}

BetaLaw read_beta(const Field& field, int population) {
  constexpr std::string_view valid = "a number with 0 < alpha < 2";
  const double alpha = field.number(valid, [](double value) { return value >= 0 && value <= 2; });
  if (alpha == 0) field.refuse_value(valid, "0 is no Beta law; the Moran model is {law: fixed, count: 2}");
  if (alpha == 2) {
    field.refuse_value(valid,
                       fmt::format("2 is no Beta law; its limit is {{law: fixed, count: {}}}", population));
  }
  return {alpha};
}

FractionLaw read_fraction(const Field& offspring) {
  FractionLaw law;
  law.psi =
      offspring["psi"].number("a number with 0 < psi <= 1", [](double psi) { return psi > 0 && psi <= 1; });
  if (offspring["probability"].given()) law.probability = offspring["probability"].probability();
  return law;
}

TableLaw read_table(const Field& field, int largest) {
  TableLaw law;
  double total = 0;
  for (const Child& entry : field.map("a weight for each offspring number, such as {2: 99, 30: 1}")) {
    const TreeNode key{.kind = Kind::scalar, .text = entry.key};
    const int count = Field(&key, field.key(), entry.place).integer(0, largest, " (the population) as a key");
    const Field weight(entry.value.get(), join_key(field.key(), entry.key), entry.place);
    const double value =
        weight.number("a finite weight of 0 or more", [](double w) { return w >= 0 && std::isfinite(w); });
    if (!law.weights.emplace(count, value).second) weight.refuse(fmt::format("duplicate key {}", count));
    total += value;
  }
  if (total == 0) field.refuse("all weights are 0; at least one must be positive");
  if (!std::isfinite(total)) field.refuse("the weights add up to more than a double holds; scale them down");
  return law;
}

OffspringLaw read_offspring(const Field& field, int largest) {
  if (!field.filled()) field.refuse_value("an offspring law, such as {law: beta, alpha: 1}");
  const Field offspring = field.section("{law: beta, alpha: 1}");
  const std::string_view law = law_words.at(offspring["law"].choice(law_words));
  offspring.refuse_keys_of_other_laws(law, {{"alpha", "beta"},
                                            {"count", "fixed"},
                                            {"psi", "fraction"},
                                            {"probability", "fraction"},
                                            {"weights", "table"}});
  if (law == "beta") return read_beta(offspring["alpha"], largest);
  if (law == "fixed") return FixedLaw{offspring["count"].integer(0, largest, " (the population)")};
  if (law == "fraction") return read_fraction(offspring);
  return read_table(offspring["weights"], largest);
}

std::optional<Selection> read_selection(const Field& field, int population) {
  const Field selection = field.section("{carriers: 2, advantage: 3}");
  if (!selection.filled()) return {};
  const int carriers = selection["carriers"].integer(0, population, " (the population)");
  return Selection{carriers, selection["advantage"].number("a finite number above -1", [](double advantage) {
                     return advantage > -1 && std::isfinite(advantage);
                   })};
}

std::optional<Demes> read_demes(const Field& field, int population) {
  const Field section = field.section("{count: 4, migration: 0.1}");
  if (!section.filled()) return {};
  Demes demes;
  demes.count = section["count"].integer(1, population, " (the population)");
  if (population % demes.count != 0) {
    section["count"].refuse(
        fmt::format("{} equal demes don't divide the population of {}", demes.count, population));
  }
  const Field migration = section["migration"];
  if (migration.given()) demes.migration = migration.probability();
  if (demes.count > 1 && demes.migration == 0) {
    migration.refuse_value("a probability above 0 and up to 1",
                           "with no migration the demes never share an ancestor");
  }
  demes.layout = section["layout"].word<Layout>(layout_words);
  return demes;
}

std::vector<Resize> read_sizes(const Field& field, int demes) {
  if (!field.filled()) return {};
  std::vector<Resize> sizes;
  for (const Field& item : field.list("a list such as [{from: 40, population: 10}]")) {
    const Field entry = item.section("{from: 40, population: 10}");
    const int from = entry["from"].integer(1, limits::t_max);
    if (!sizes.empty() && from <= sizes.back().from) {
      entry["from"].refuse(
          fmt::format("generations must increase, but {} follows {}", from, sizes.back().from));
    }
    const int population = entry["population"].integer(2, limits::forward_population);
    if (population % demes != 0) {
      entry["population"].refuse(
          fmt::format("{} equal demes don't divide the population of {}", demes, population));
    }
    sizes.push_back({from, population});
  }
  return sizes;
}

void refuse_variants(const Field& section, std::string_view setting, std::string_view remedy) {
  for (const char* name : {"selection", "sizes", "demes"}) {
    if (!section[name].filled()) continue;
    section[name].refuse(fmt::format(
        "{} holds only for the neutral, well-mixed model of constant size; use {}", setting, remedy));
  }
}

AnyModel read_moran(const Field& section, Method method, Warnings& warnings) {
  Moran model;
  model.direction = section["direction"].word<Direction>(direction_words);
  const bool is_backward = model.direction == Direction::backward;
  if (section["sample"].given()) refuse_variants(section, "model.sample", "one or the other");
  if (is_backward) refuse_variants(section, "direction: backward", "forward");

  const bool has_variant =
      section["selection"].filled() || section["sizes"].filled() || section["demes"].filled();
  model.population = read_population(section["population"], model.direction, method, has_variant);
  if (const Field sample = section["sample"]; sample.given()) {
    if (!is_backward && method != Method::exact) sample.refuse("needs direction: backward or method: exact");
    model.sample = sample.integer(2, model.population, " (the population)");
  }
  model.observable = section["observable"].word<Observable>(observable_words);
  if (model.observable != Observable::tmrca && method == Method::exact) {
    section["observable"].refuse("method: exact solves only tmrca; use tempering or direct");
  }
  if (model.observable != Observable::tmrca && !is_backward) {
    section["observable"].refuse("needs direction: backward");
  }
  model.mutation = read_mutation(section["mutation"], model.observable, warnings);
  model.selection = read_selection(section["selection"], model.population);
  model.demes = read_demes(section["demes"], model.population);
  model.sizes = read_sizes(section["sizes"], deme_count(model));
  model.offspring = read_offspring(section["offspring"], largest_population(model));
  if (!always_fixes(model)) {
    section["offspring"].refuse(fmt::format(
        "this population can never fix, because no super parent replaces anybody; families of 2 or more must "
        "be possible{}",
        has_variants(model) ? " in one deme, at the last population size" : ""));
  }
  return MoranModel(model);
}

}  // namespace

ModelFamily moran_family() {
  return {"offspring",
          "{law: beta, alpha: 1}",
          "the Moran model",
          {"population", "offspring.law", "offspring.alpha", "offspring.count", "offspring.psi",
           "offspring.probability", "offspring.weights", "direction", "sample", "observable", "mutation",
           "selection.carriers", "selection.advantage", "sizes", "sizes[].from", "sizes[].population",
           "demes.count", "demes.migration", "demes.layout"},
          read_moran};
}

}  // namespace morantail
