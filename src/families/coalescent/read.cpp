#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/coalescent/demes.hpp"
#include "families/coalescent/model.hpp"
#include "families/coalescent/timeline.hpp"
#include "yaml/scalars.hpp"

namespace morantail {
namespace {

using namespace yaml;

CoalescentLaw read_coalescent_law(const Field& field) {
  const bool is_word = field.is(Kind::scalar);
  if (!is_word) field.section("{law: beta, alpha: 1.5}, or kingman");
  const std::string_view law = coalescent_words.at((is_word ? field : field["law"]).choice(coalescent_words));
  field.refuse_keys_of_other_laws(law, {{"alpha", "beta"}, {"psi", "dirac"}, {"share", "dirac"}});
  if (law == "kingman") return KingmanCoalescent{};
  if (law == "beta") {
    return BetaCoalescent{field["alpha"].number(
        "a number with 0 < alpha < 2, as in {law: beta, alpha: 1.5}; kingman is the limit at 2",
        [](double alpha) { return alpha > 0 && alpha < 2; })};
  }
  DiracCoalescent dirac{field["psi"].number("a number with 0 < psi <= 1, as in {law: dirac, psi: 0.3}",
                                            [](double psi) { return psi > 0 && psi <= 1; })};
  if (field["share"].given()) {
    dirac.share =
        field["share"].number("a number from 0 to 1", [](double share) { return share >= 0 && share <= 1; });
  }
  return dirac;
}

Demography read_demography(const Field& field) {
  if (!field.is(Kind::map)) field.refuse_value("the path of a Demes file, or such a model inline");
  const DemesModel model = read_demes_model(field.called("demography"));
  if (model.unmodelled) {
    model.unmodelled->refuse(
        "morantail doesn't model selfing or cloning; set it to 0, and give effective sizes");
  }
  // The result's own record of the run must be a configuration that can be read.
  if (demes_text(model.demography).size() > 0.9 * limits::config_bytes) {
    field.refuse("with its defaults written out, this model is larger than the limit of 900 kB");
  }
  return model.demography;
}

std::vector<int> read_sample(const Field& field, const Demography& demography) {
  const std::vector<Demography::Deme>& all = demography.demes;
  std::vector<std::string_view> present;
  for (const Demography::Deme& deme : all) {
    if (deme.end_time() == 0) present.push_back(deme.name);
  }
  if (present.empty()) field.refuse("the sample is taken at time 0, but every deme is absent at that time");
  const std::string names = excerpt(list_in_words(present, "and"));
  const auto index_of = [&](std::string_view name) {
    return std::ranges::find(all, name, &Demography::Deme::name) - all.begin();
  };
  std::vector<int> sample(all.size());
  if (present.size() == 1 && !field.is(Kind::map)) {
    sample[index_of(present.front())] = field.integer(2, limits::coalescent_sample, " (genomes)");
    return sample;
  }
  for (const Child& entry :
       field.map(fmt::format("genomes by deme, such as {{{}: 10}}, out of {}", present.front(), names))) {
    const Field count(entry.value.get(), join_key(field.key(), excerpt(entry.key)), entry.place);
    const auto deme = index_of(entry.key);
    if (deme == length(all))
      count.refuse(fmt::format("no deme has this name, in this letter case; at time 0 there are {}", names));
    sample[deme] = count.integer(0, limits::coalescent_sample, " (genomes)");
    if (sample[deme] > 0 && all[deme].end_time() > 0) {
      count.refuse(fmt::format(
          "the sample is taken at time 0, when this deme is absent: it ends {:g} generations earlier",
          all[deme].end_time()));
    }
  }
  return sample;
}

void check_sample(const Field& field, const Coalescent& model) {
  if (const int total = lineage_count(model); total < 2 || total > limits::coalescent_sample) {
    field.refuse(fmt::format("expected 2 to {} genomes in all, not {}", limits::coalescent_sample, total));
  }
  if (const std::vector<int> apart = Timeline(model.demography).demes_apart(model.sample); !apart.empty()) {
    field.refuse(
        fmt::format("lineages that end up in {} and in {} can never meet; give these demes a common "
                    "ancestor, or migration that has no start_time",
                    model.demography.demes[apart[0]].name, model.demography.demes[apart[1]].name));
  }
}

AnyModel read_coalescent(const Field& section, Method /*method*/, Warnings& warnings) {
  Coalescent model{.law = read_coalescent_law(section["coalescent"])};
  const Field population = section["population"];
  if (const Field demography = section["demography"]; demography.given()) {
    if (population.given()) population.refuse("contradicts model.demography; give only one of them");
    model.demography = read_demography(demography);
  } else {
    static const std::string valid =
        fmt::format("an effective size from {:g} to {:g}, or model.demography in its place",
                    1 / limits::magnitude, limits::magnitude);
    if (has_thousands_point(population.scalar()))
      population.refuse_value(valid, "the point may be a decimal one or mark thousands: leave it out");
    model.population = population.number(
        valid, [](double size) { return size >= 1 / limits::magnitude && size <= limits::magnitude; });
    model.demography = constant_demography(*model.population);
  }
  if (section["ploidy"].given()) model.ploidy = section["ploidy"].integer(1, limits::ploidy);
  model.sample = model.population
                     ? std::vector{section["sample"].integer(2, limits::coalescent_sample, " (genomes)")}
                     : read_sample(section["sample"], model.demography);
  check_sample(section["sample"], model);
  model.observable = section["observable"].word<Observable>(observable_words);
  model.mutation = read_mutation(section["mutation"], model.observable, warnings);
  return CoalescentModel(model);
}

}  // namespace

ModelFamily coalescent_family() {
  return {"coalescent",
          "kingman",
          "a coalescent",
          {"coalescent.law", "coalescent.alpha", "coalescent.psi", "coalescent.share", "population",
           "demography", "ploidy", "sample", "observable", "mutation"},
          read_coalescent};
}

}  // namespace morantail
