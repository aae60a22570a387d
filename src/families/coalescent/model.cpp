#include "families/coalescent/model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <memory>
#include <tuple>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/coalescent/demes.hpp"
#include "families/coalescent/exact/one_deme.hpp"
#include "families/coalescent/exact/several_demes.hpp"
#include "families/coalescent/kernel.hpp"

namespace morantail {
namespace {

using yaml::number_text;

CoalescentLaw plain_law(const Coalescent& model) {
  const auto* dirac = std::get_if<DiracCoalescent>(&model.law);
  return (dirac != nullptr && dirac->share == 0) || lineage_count(model) == 2 ? KingmanCoalescent{}
                                                                              : model.law;
}

/// With sizes in genomes, and without what has no effect on a genealogy.
Demography plain_demography(const Coalescent& model) {
  Demography demography = model.demography;
  for (Demography::Deme& deme : demography.demes) {
    if (demography.demes.size() == 1) deme.name.clear();
    for (Epoch epoch : std::exchange(deme.epochs, {})) {
      epoch.start_size *= model.ploidy;
      epoch.end_size *= model.ploidy;
      const auto stays_at = [&](const Epoch& e) {
        return e.start_size == epoch.end_size && e.end_size == epoch.end_size;
      };
      if (!deme.epochs.empty() && stays_at(epoch) && stays_at(deme.epochs.back())) {
        deme.epochs.back().end_time = epoch.end_time;
      } else {
        deme.epochs.push_back(epoch);
      }
    }
  }
  std::erase_if(demography.migrations, [](const Demography::Migration& m) { return m.rate == 0; });
  std::ranges::sort(demography.migrations, {},
                    [](const Demography::Migration& m) { return std::tuple(m.source, m.dest, m.end_time); });
  return demography;
}

/// Up to n lineages in D demes have C(n + D, D) states.
void check_states(const yaml::Field& sample, const Coalescent& model) {
  int demes = 0;
  for (const std::set<int>& occupied : Timeline(model.demography).occupied_demes(model.sample))
    demes = std::max(demes, length(occupied));
  if (demes > most_exact_demes) {
    sample.refuse(
        fmt::format("method: exact follows lineages in up to {} demes at a time, not {}; use tempering",
                    most_exact_demes, demes));
  }
  int most = 0;
  for (std::int64_t states = demes + 1; states <= most_exact_states && most < most_scattered_lineages;
       states = states * (most + 1 + demes) / (most + 1))
    ++most;
  if (lineage_count(model) <= most) return;
  sample.refuse(
      fmt::format("where they can be in {} deme{} at a time, method: exact follows up to {} lineages, not "
                  "{}; use tempering",
                  demes, demes > 1 ? "s" : "", most, lineage_count(model)));
}

/// What `write` makes of the name and the genomes of each deme in the sample.
std::vector<std::string> sampled(const Coalescent& model, auto write) {
  std::vector<std::string> items;
  for (int deme = 0; deme < length(model.sample); ++deme) {
    if (model.sample[deme] > 0) items.push_back(write(model.demography.demes[deme].name, model.sample[deme]));
  }
  return items;
}

std::string size_label(const Coalescent& model) {
  const std::vector<Demography::Deme>& demes = model.demography.demes;
  if (model.population) return population_label(*model.population);
  if (demes.size() > 1) return fmt::format("{} demes", demes.size());
  std::vector<std::string> sizes;
  for (const Epoch& epoch : demes.front().epochs)
    sizes.insert(sizes.end(), {fmt::format("{:g}", epoch.start_size), fmt::format("{:g}", epoch.end_size)});
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  return "N = " + shortened(sizes, " → ");
}

std::string label(const KingmanCoalescent& /*law*/) { return "Kingman"; }
std::string label(const BetaCoalescent& law) { return fmt::format("Beta coalescent α = {:g}", law.alpha); }
std::string label(const DiracCoalescent& law) {
  return fmt::format("Dirac coalescent ψ = {:g} with share {:g}", law.psi, law.share);
}

}  // namespace

yaml::Entries CoalescentModel::entries() const {
  yaml::Entries entries{{"model.coalescent.law", yaml::word_for(model.law.index(), coalescent_words)}};
  if (const auto* beta = std::get_if<BetaCoalescent>(&model.law)) {
    entries.push_back({"model.coalescent.alpha", number_text(beta->alpha)});
  } else if (const auto* dirac = std::get_if<DiracCoalescent>(&model.law)) {
    entries.push_back({"model.coalescent.psi", number_text(dirac->psi)});
    entries.push_back({"model.coalescent.share", number_text(dirac->share)});
  }
  const std::string names = yaml::excerpt(fmt::format("{}", fmt::join(deme_names(), " ")));
  entries.push_back(model.population
                        ? yaml::Entry{"model.population", number_text(*model.population)}
                        : yaml::Entry{"model.demography", demes_text(model.demography), "[" + names + "]"});
  entries.push_back({"model.ploidy", std::to_string(model.ploidy)});
  const auto write = [](const std::string& name, int n) {
    return fmt::format("{}: {}", yaml::quoted_text(name), n);
  };
  entries.push_back({"model.sample", model.sample.size() == 1
                                         ? std::to_string(model.sample.front())
                                         : fmt::format("{{{}}}", fmt::join(sampled(model, write), ", "))});
  add_observable(entries, model.observable, model.mutation);
  return entries;
}

ModelLabels CoalescentModel::labels() const {
  const auto write = [&](const std::string& name, int n) {
    return std::to_string(n) + (model.sample.size() > 1 ? " " + name : "");
  };
  const int ploidy = model.ploidy;
  return labels_of(model.observable, model.mutation,
                   {{"population", size_label(model)},
                    {"coalescent", std::visit([](const auto& law) { return label(law); }, model.law)},
                    {"ploidy", ploidy > 2    ? fmt::format("ploidy {}", ploidy)
                               : ploidy == 2 ? "diploid"
                                             : "haploid"},
                    {"sample", "sample of " + shortened(sampled(model, write), " + ")}});
}

Kernel CoalescentModel::kernel(const RunRequest& /*request*/, const Origin& /*origin*/) const {
  Kernel kernel = coalescent_kernel(model);
  // Each analysis of a run asks for the same values.
  auto last = std::make_shared<std::pair<std::vector<double>, Bounds>>();
  kernel.support.bounds = [model = model, last](std::span<const double> values) {
    if (!std::ranges::equal(values, last->first))
      *last = {{values.begin(), values.end()}, bounds_from_pairs(model, values)};
    last->second.cause =
        "The bound comes from the exact law of a pair of genomes. The run has missed a rare kind of history, "
        "such as one with a weak migration or pulse: start afresh with --overwrite, or use method: exact.";
    return last->second;
  };
  return kernel;
}

Reach CoalescentModel::reach(const RunRequest& /*request*/) const {
  if (!model.population) return {true};
  return {true, tail_of_pair(1 / (model.ploidy * *model.population), lineage_count(model), model.observable,
                             model.mutation)};
}

void CoalescentModel::check(const yaml::Field& root, const RunRequest& request) const {
  if (request.method != Method::exact) return;
  const yaml::Field section = root["model"];
  if (model.observable != Observable::tmrca)
    section["observable"].refuse("method: exact solves a coalescent only for tmrca; use tempering or direct");
  if (!in_one_deme(model)) return check_states(section["sample"], model);
  if (lineage_count(model) > limits::exact_lineages) {
    section["sample"].refuse(fmt::format("method: exact follows up to {} lineages, not {}; use tempering",
                                         limits::exact_lineages, lineage_count(model)));
  }
}

/// Only ploidy × size counts, and a `population` is a demography of one epoch.
std::optional<AnyModel> CoalescentModel::spelt_like(const AnyModel& other) const {
  if (other.as<CoalescentModel>() == nullptr) return std::nullopt;
  const Coalescent& like = other.as<CoalescentModel>()->model;
  Coalescent respelt = model;
  if (plain_law(model) == plain_law(like)) respelt.law = like.law;
  if (plain_demography(model) == plain_demography(like)) {
    respelt.demography = like.demography;
    respelt.population = like.population;
    respelt.ploidy = like.ploidy;
  }
  return CoalescentModel(respelt);
}

void CoalescentModel::replay(const Replay& replay) const {
  genealogy_of(CoalescentKernel(model), replay.xi, model.sample, deme_names()).show(replay);
}

ExactLaw CoalescentModel::solve(const Range& range, const Poll& poll) const {
  const std::optional<TimedCoalescent> together = in_one_deme(model);
  return together ? solve_over(*together, range, poll) : solve_over(model, range, poll);
}

std::vector<std::string> CoalescentModel::deme_names() const {
  std::vector<std::string> names;
  for (const Demography::Deme& deme : model.demography.demes)
    names.push_back(model.population ? "" : deme.name);
  return names;
}

}  // namespace morantail
