#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <typeinfo>

#include "base/numeric.hpp"
#include "families/moran/evolution.hpp"
#include "families/moran/family_kernel.hpp"
#include "families/moran/individual_kernel.hpp"
#include "families/moran/lineage_kernel.hpp"
#include "support/statistics.hpp"
#include "support/truth.hpp"

namespace morantail::test {
namespace {

/// The kernel on individuals, fed like the others. Entries are drawn afresh in every generation.
class Individuals {
 public:
  using State = IndividualKernel::State;

  explicit Individuals(const Moran& model) : kernel_(model) {
    const std::array<int, 3> layout = IndividualKernel::row_layout(model);
    entries_.resize(layout[0] + layout[1] + layout[2]);
  }

  [[nodiscard]] State start() const { return kernel_.start(); }

  bool step(State& state, Row& row) {
    for (double& entry : entries_) entry = row.uniform();
    return kernel_.step(state, entries_);
  }

 private:
  IndividualKernel kernel_;
  std::vector<double> entries_;
};

struct Histories {
  Counts counts;                        ///< by W
  std::vector<Average> mean_offspring;  ///< by W
};

template <class Kernel>
Histories simulate(const Moran& model, int t_max, int samples, std::uint64_t seed = 1) {
  Kernel kernel(model);
  Histories seen{Counts(t_max + 2), std::vector<Average>(t_max + 2)};
  Row keys(seed);
  const typename Kernel::State start = kernel.start();
  typename Kernel::State state = start;
  for (int i = 0; i < samples; ++i, state = start) {
    int w = 1;
    for (; w <= t_max; ++w) {
      Row row(keys.bits());
      if (kernel.step(state, row)) break;
    }
    ++seen.counts[w];
    seen.mean_offspring[w].add(static_cast<double>(state.offspring) / w / deme_count(model));
  }
  return seen;
}

template <class Kernel>
void expect_law(const Moran& model, const Truth& truth, int samples) {
  SCOPED_TRACE(testing::Message() << typeid(Kernel).name() << ", N = " << model.population);
  const Histories seen = simulate<Kernel>(model, truth.t_max(), samples);
  EXPECT_TRUE(follows(seen.counts, truth.p));
  for (int t = 1; t <= truth.t_max(); ++t) {
    const Average& mean = seen.mean_offspring[t];
    if (mean.count() < 500 || std::isnan(truth.mean_offspring[t])) continue;
    // Where nearly all histories have the same U, the error must allow for one that was not seen.
    const double error = std::hypot(mean.error(), 1 / mean.count());
    EXPECT_NEAR(mean.mean(), truth.mean_offspring[t], z_limit(truth.t_max(), 500) * error) << "t = " << t;
  }
}

void expect_neutral_law(const Moran& model, const Truth& truth, int samples) {
  expect_law<LineageKernel>(model, truth, samples);
  expect_law<FamilyKernel>(model, truth, samples);
  expect_law<VariantKernel>(model, truth, samples / 2);
  if (model.population <= 100) expect_law<Individuals>(model, truth, samples / 4);
}

void expect_enumerated_law(const Moran& model) {
  const Truth truth = enumerate(model, 20);
  expect_law<VariantKernel>(model, truth, 100'000);
  expect_law<Individuals>(model, truth, 40'000);
}

TEST(Kernels, SmallNeutralPopulationsFollowTheEnumeration) {
  for (const Moran& model : std::vector<Moran>{{2, BetaLaw{1}},
                                               {2, FixedLaw{2}},
                                               {3, BetaLaw{1.9}},
                                               {7, BetaLaw{0.6}},
                                               {4, FixedLaw{2}},
                                               {7, FractionLaw{0.6, 0.5}},
                                               {6, TableLaw{{{0, 2}, {1, 1}, {3, 4}, {6, 0.5}}}}}) {
    expect_neutral_law(model, enumerate(model, 25), 100'000);
  }
}

TEST(Kernels, LargerNeutralPopulationsFollowTheExactSolver) {
  for (const Moran& model : std::vector<Moran>{{50, BetaLaw{1}}, {40, TableLaw{{{2, 4}, {25, 1}}}}}) {
    expect_neutral_law(model, solve(model, 40), 50'000);
  }
}

// Here U is not tabulated, and the hypergeometric numbers come from rejection.
TEST(Kernels, ThousandsOfIndividualsFollowTheExactSolver) {
  const Moran model{2100, BetaLaw{1.3}};
  expect_neutral_law(model, solve(model, 10), 50'000);
}

TEST(Kernels, ASampleFollowsTheEnumeration) {
  for (const int sample : {2, 4}) {
    const Moran model{.population = 7, .offspring = BetaLaw{0.7}, .sample = sample};
    expect_law<LineageKernel>(model, enumerate(model, 30), 200'000);
  }
}

// At α = 1 the number of k lineages in the family is uniform on 0 … k, whatever the population is.
TEST(Kernels, ASampleFromABillionHasTheLawOfASmallPopulation) {
  const Moran model{.population = 1'000'000'000, .offspring = BetaLaw{1}, .sample = 200};
  EXPECT_TRUE(follows(simulate<LineageKernel>(model, 40, 100'000).counts, solve({200, BetaLaw{1}}, 40).p));
}

TEST(Kernels, AMillionForwardHasTheLawOfAMillionBackward) {
  const Moran model{1'000'000, BetaLaw{1.5}};
  EXPECT_TRUE(alike(simulate<FamilyKernel>(model, 30, 30'000).counts,
                    simulate<LineageKernel>(model, 30, 30'000, 2).counts));
}

TEST(Variants, Selection) {
  expect_enumerated_law({.population = 6, .offspring = FixedLaw{3}, .selection = Selection{1, 9}});
  expect_enumerated_law({.population = 6, .offspring = BetaLaw{1}, .selection = Selection{4, -0.9}});
}

TEST(Variants, Sizes) {
  expect_enumerated_law({.population = 3, .offspring = FixedLaw{2}, .sizes = {{1, 7}, {4, 3}, {5, 4}}});
  expect_enumerated_law({.population = 7, .offspring = FixedLaw{4}, .sizes = {{1, 5}, {3, 2}}});
  expect_enumerated_law({.population = 6, .offspring = FractionLaw{0.5, 0.7}, .sizes = {{2, 2}, {3, 7}}});
}

TEST(Variants, Demes) {
  expect_enumerated_law({.population = 6, .offspring = BetaLaw{1.5}, .demes = Demes{2, 0.6}});
  expect_enumerated_law({.population = 6, .offspring = FixedLaw{5}, .demes = Demes{3, 1, Layout::island}});
  expect_enumerated_law({.population = 6, .offspring = FixedLaw{5}, .demes = Demes{3, 1, Layout::ring}});
}

TEST(Variants, AllAtOnce) {
  expect_enumerated_law(all_variants());
  // The demes start with one member each, and the carriers fill the first.
  expect_enumerated_law({.population = 3,
                         .offspring = BetaLaw{1.8},
                         .selection = Selection{1, 5},
                         .sizes = {{2, 6}},
                         .demes = Demes{3, 0.9, Layout::ring}});
}

TEST(Variants, TheTestsCanTellEachVariantFromItsAbsence) {
  const Counts counts = simulate<VariantKernel>(all_variants(), 20, 100'000).counts;
  std::vector<Moran> others(3, all_variants());
  others[0].selection.reset();
  ++others[1].sizes.back().from;
  others[2].demes->migration = 0.6;
  for (const Moran& other : others) EXPECT_FALSE(follows(counts, enumerate(other, 20).p));
}

// Too large to enumerate, and large enough for families to be resized in bulk.
TEST(Variants, FamiliesAgreeWithIndividualsInALargerPopulation) {
  const Moran model{.population = 24,
                    .offspring = BetaLaw{1.5},
                    .selection = Selection{5, 4},
                    .sizes = {{1, 140}, {3, 8}},
                    .demes = Demes{2, 1}};
  EXPECT_TRUE(alike(simulate<VariantKernel>(model, 12, 20'000).counts,
                    simulate<Individuals>(model, 12, 20'000, 2).counts));
}

TEST(Variants, ThatChangeNothingLeaveTheNeutralLaw) {
  const Moran neutral{10, BetaLaw{1.2}};
  std::vector<Moran> models(5, neutral);
  models[0].selection = {4, 0};
  models[1].selection = {0, 7};
  models[2].selection = {10, 7};
  models[3].sizes = {{1, 10}, {2, 10}};
  models[4].demes = {1, 1};
  const Truth truth = solve(neutral, 30);
  for (const Moran& model : models) {
    expect_law<VariantKernel>(model, truth, 50'000);
    expect_law<Individuals>(model, truth, 20'000);
  }
}

TEST(Variants, ExtremeFitnessStillPicksAMember) {
  for (const double u : {0.0, 0.5, 1 - 0x1p-53}) {
    for (const double advantage : {-1 + 0x1p-53, 0.0, 1e308}) {
      for (const int carriers : {0, 1, 4, 5}) {
        const ParentChoice choice = choose_by_fitness(u, carriers, 5 - carriers, advantage);
        EXPECT_GE(choice.place, 0);
        EXPECT_LT(choice.place, choice.carrier ? carriers : 5 - carriers);
      }
    }
  }
}

std::vector<Generation> evolution(const Moran& model, std::uint64_t seed, int t_max) {
  std::vector<Generation> generations;
  trace_evolution(model, seed, t_max, [&](const Generation& next) { generations.push_back(next); });
  return generations;
}

TEST(Evolution, ShowsEachGenerationUntilOneLabelIsLeft) {
  const std::vector<Generation> generations = evolution({8, FixedLaw{3}}, 1, 10'000);
  EXPECT_EQ(generations.front().labels, (std::vector<int>{1, 2, 3, 4, 5, 6, 7, 8}));
  for (int t = 1; t < length(generations); ++t) {
    const std::vector<int>& before = generations[t - 1].labels;
    const Generation& now = generations[t];
    EXPECT_EQ(now.t, t);
    EXPECT_EQ(now.offspring, std::vector<int>{3});
    const int label = before.at(now.parents.at(0) - 1);
    EXPECT_GE(std::count(now.labels.begin(), now.labels.end(), label), 3);
    for (int i = 0; i < 8; ++i) EXPECT_TRUE(now.labels[i] == before[i] || now.labels[i] == label);
    EXPECT_EQ(now.fixed, std::set<int>(now.labels.begin(), now.labels.end()).size() == 1);
    EXPECT_EQ(now.fixed, t + 1 == length(generations));
  }
}

TEST(Evolution, FollowsTheSizesAndStopsAtTMax) {
  const Moran model{.population = 20, .offspring = FixedLaw{2}, .sizes = {{2, 40}}, .demes = Demes{2, 0.5}};
  const std::vector<Generation> generations = evolution(model, 1, 3);
  ASSERT_EQ(generations.size(), 4U);
  EXPECT_EQ(generations[1].labels.size(), 20U);
  EXPECT_EQ(generations[2].labels.size(), 40U);
  EXPECT_GT(generations[3].parents.at(1), 20);
  EXPECT_FALSE(generations[3].fixed);
}

}  // namespace
}  // namespace morantail::test
