#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

#include "base/numeric.hpp"
#include "families/coalescent/exact/several_demes.hpp"
#include "families/coalescent/kernel.hpp"
#include "families/coalescent/model.hpp"
#include "families/moran/lineage_kernel.hpp"
#include "families/moran/skipping_kernel.hpp"
#include "morantail/error.hpp"
#include "random/quantiles.hpp"
#include "support/statistics.hpp"

namespace morantail {
namespace {

using Numbers = std::vector<double>;
using Keys = std::vector<std::uint64_t>;

template <class Kernel>
typename Kernel::State history_of(const Kernel& kernel, Row& source, Keys& keys) {
  keys.clear();
  for (auto state = kernel.start();;) {
    Row row(keys.emplace_back(source.bits()));
    // A copy, since GCC 12 sees a read out of bounds where a local small_vector is moved.
    if (kernel.step(state, row)) return std::as_const(state);
  }
}

/// `cdf[i]` is P(score ≤ first + i · width).
testing::AssertionResult has_law(const auto& kernel, const Numbers& cdf, double first, double width) {
  Numbers probability(cdf.size());
  std::adjacent_difference(cdf.begin(), cdf.end(), probability.begin());
  probability.push_back(std::max(1 - cdf.back(), 0.0));
  test::Counts counts(probability.size());
  Row source(1);
  Keys keys;
  for (int i = 0; i < 30'000; ++i) {
    const double bin = std::ceil((kernel.score(history_of(kernel, source, keys)).value - first) / width);
    ++counts[static_cast<int>(std::clamp<double>(bin, 0, length(cdf)))];
  }
  return test::follows(counts, probability);
}

double ways(double n, double k) {
  return k < 0 || k > n ? 0 : std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1));
}

double binomial_mass(int n, int k, double p) { return ways(n, k) * std::pow(p, k) * std::pow(1 - p, n - k); }

/// Just inside each end of the interval of u that belongs to an outcome, the quantile must be that outcome.
void expect_inverse(int least, int most, const std::function<double(int)>& mass, const auto& quantile) {
  long double below = 0;
  for (int k = least; k <= most; below += mass(k++)) {
    if (mass(k) < (below < 0.5 ? 1e-15 : 1e-7)) continue;
    for (const double part : {1e-3, 1 - 1e-3})
      ASSERT_EQ(quantile(static_cast<double>(below + part * mass(k))), k);
  }
}

TEST(Quantiles, InvertTheirDistributionFunctions) {
  for (const double mean : {1e-3, 0.7, 15.0, 17.0, 100.5, 693.1, 20'000.0}) {
    const auto mass = [&](int k) {
      return std::exp(k * std::log(mean + 0.0L) - mean - std::lgamma(k + 1.0L));
    };
    expect_inverse(0, static_cast<int>(2 * mean) + 30, mass,
                   [&](double u) { return poisson_quantile(u, mean); });
  }
  expect_inverse(
      0, 300, [](int k) { return binomial_mass(300, k, 0.3); },
      [](double u) { return binomial_quantile(u, 300, 0.3); });
  expect_inverse(
      0, 70, [](int k) { return ways(80, k) * ways(20, 70 - k) / ways(100, 70); },
      [](double u) { return hypergeometric_quantile(u, 100, 80, 70); });
  EXPECT_EQ(poisson_quantile(1 - 1e-13, 1e-6), 2);
  EXPECT_EQ(binomial_quantile(1 - 1e-15, 7, 0.01), 7);
  EXPECT_NEAR(poisson_quantile(0.8413447460685429, 1e20), 1e20 + 1e10, 1e5);
}

TEST(Quantiles, PutTheRarestWeightLast) {
  const Numbers weights{0.25, 1e-12, 0, 1e-6, 0.75 - 1e-6 - 1e-12};
  for (const auto& [u, index] : std::map<double, int>{{0, 0}, {0.3, 4}, {1 - 1e-7, 3}, {1 - 1e-13, 1}}) {
    EXPECT_EQ(weighted_index(u, weights, 1), index);
  }
}

Numbers tabulate(int count, const std::function<double(int)>& value) {
  Numbers values;
  for (int i = 0; i < count; ++i) values.push_back(value(i));
  return values;
}

/// With k lineages Kingman's coalescent gathers a geometric number of sites.
Numbers sites_cdf(int sample, double theta, int bins, int width) {
  Numbers cdf(bins * width, 1);
  for (int k = 2; k <= sample; ++k) {
    const double stop = (k - 1) / (theta + k - 1);
    double before = 0;
    for (double& value : cdf) before = value = stop * value + (1 - stop) * before;
  }
  return tabulate(bins, [&](int i) { return cdf[i * width]; });
}

Coalescent constant_model(CoalescentLaw law, double size, int sample, Observable observable = {},
                          double mutation = 0) {
  return {law, constant_demography(size), size, 2, {sample}, observable, mutation};
}

TEST(BackwardKernels, HaveKingmansClosedForms) {
  // The Moran model is Kingman's coalescent at this size, where a pair merges at the rate 2/N².
  constexpr double pair_time = 0.5e18;
  const auto expect_both = [](Observable observable, double theta, const Numbers& cdf, double width) {
    const double mutation = theta / 2 / pair_time;
    const Moran moran{.population = 1'000'000'000,
                      .offspring = FixedLaw{2},
                      .sample = 8,
                      .observable = observable,
                      .mutation = mutation};
    EXPECT_TRUE(has_law(SkippingKernel(moran), cdf, 0, width)) << theta;
    Coalescent model = constant_model({}, pair_time / 2, 8, observable, mutation);
    EXPECT_TRUE(has_law(CoalescentKernel(model), cdf, 0, width)) << theta;
    std::vector<Epoch>& epochs = model.demography.demes[0].epochs;
    epochs.push_back(epochs[0]);
    epochs[0].end_time = epochs[1].start_time = pair_time;
    EXPECT_TRUE(has_law(CoalescentKernel(model), cdf, 0, width)) << theta;
  };
  expect_both(Observable::branch_length, 0,
              tabulate(60, [](int i) { return std::pow(1 - std::exp(-i / 8.0), 7); }), pair_time / 4);
  expect_both(Observable::segregating_sites, 2, sites_cdf(8, 2, 30, 1), 1);
  expect_both(Observable::segregating_sites, 1000, sites_cdf(8, 1000, 60, 150), 150);
}

double lambda_of(const CoalescentLaw& law, int k, int h) {
  if (const auto* beta = std::get_if<BetaCoalescent>(&law)) {
    return std::tgamma(h - beta->alpha) * std::tgamma(k - h + beta->alpha) / std::tgamma(k) /
           std::tgamma(2 - beta->alpha) / std::tgamma(beta->alpha);
  }
  const DiracCoalescent dirac = law.index() == 0 ? DiracCoalescent{1, 0} : std::get<DiracCoalescent>(law);
  return (h == 2 ? 1 - dirac.share : 0) +
         dirac.share * std::pow(dirac.psi, h - 2) * std::pow(1 - dirac.psi, k - h);
}

/// The forward equation on the lineages by deme, by the midpoint rule. Changes must be at whole times.
class MasterEquation {
 public:
  explicit MasterEquation(const Coalescent& model) : model_(model), law_{{model.sample, 1}} {}

  /// P(T ≤ t), for t = 0, 1, …
  Numbers cdf(int times) {
    constexpr int parts = 50;
    Numbers result{0};
    for (int t = 1; t < times; ++t) {
      for (int i = 0; i < parts; ++i) {
        const double middle = t - 1 + (i + 0.5) / parts;
        law_ = moved_on(moved_on(law_, middle, 0.5 / parts), middle, 1.0 / parts);
      }
      const Demography& graph = model_.demography;
      for (int i = length(graph.pulses) - 1; i >= 0; --i) {
        if (graph.pulses[i].time == t) scatter(graph.pulses[i].dest, graph.pulses[i].sources);
      }
      for (int deme = 0; deme < length(graph.demes); ++deme) {
        if (graph.demes[deme].start_time() == t) scatter(deme, graph.demes[deme].ancestors);
      }
      result.push_back(0);
      for (const auto& [counts, p] : law_)
        result.back() += std::reduce(counts.begin(), counts.end()) == 1 ? p : 0;
    }
    return result;
  }

 private:
  using Law = std::map<std::vector<int>, double>;

  [[nodiscard]] double size(int deme, double t) const {
    const Epoch& epoch = *std::ranges::find_if(model_.demography.demes[deme].epochs,
                                               [t](const Epoch& any) { return any.end_time <= t; });
    const double x = (t - epoch.end_time) / (epoch.start_time - epoch.end_time);
    return epoch.size_function == SizeFunction::linear
               ? std::lerp(epoch.end_size, epoch.start_size, x)
               : std::pow(epoch.end_size, 1 - x) * std::pow(epoch.start_size, x);
  }

  [[nodiscard]] Law moved_on(const Law& source, double t, double span) const {
    Law next = law_;
    for (const auto& [counts, p] : source) {
      const auto flow = [&, from = counts, mass = p](int deme, int leaving, int target, double rate) {
        std::vector<int> to = from;
        to[deme] -= leaving;
        ++to[target];
        next[from] -= mass * rate * span;
        next[to] += mass * rate * span;
      };
      for (int deme = 0; deme < length(counts); ++deme) {
        for (int k = counts[deme], h = 2; h <= k; ++h)
          flow(deme, h, deme, ways(k, h) * lambda_of(model_.law, k, h) / model_.ploidy / size(deme, t));
      }
      for (const Demography::Migration& route : model_.demography.migrations) {
        if (counts[route.dest] > 0 && route.end_time < t && t < route.start_time)
          flow(route.dest, 1, route.source, counts[route.dest] * route.rate);
      }
    }
    return next;
  }

  void scatter(int deme, const std::vector<Ancestry>& targets) {
    Law next;
    const std::function<void(const std::vector<int>&, int, double)> place =
        [&](const std::vector<int>& counts, int left, double p) {
          if (left == 0) return void(next[counts] += p);
          double staying = 1;
          for (const Ancestry& target : targets) {
            std::vector<int> moved = counts;
            --moved[deme];
            ++moved[target.deme];
            place(moved, left - 1, p * target.proportion);
            staying -= target.proportion;
          }
          if (staying > 1e-9) place(counts, left - 1, p * staying);
        };
    for (const auto& [counts, p] : law_) place(counts, counts[deme], p);
    law_ = next;
  }

  Coalescent model_;
  Law law_;
};

const std::vector<CoalescentLaw> coalescent_laws{KingmanCoalescent{}, BetaCoalescent{0.6},
                                                 BetaCoalescent{1.5}, DiracCoalescent{0.6, 0.7},
                                                 DiracCoalescent{1, 0.5}};

TEST(CoalescentKernel, FollowsEverySizeFunctionUnderEveryLaw) {
  const Demography history{{{"a",
                             {{forever, 14, 3, 3},
                              {14, 11, 9, 1, SizeFunction::linear},
                              {11, 8, 20, 2, SizeFunction::exponential},
                              {8, 4, 2, 30, SizeFunction::linear},
                              {4, 0, 3, 100, SizeFunction::exponential}}}}};
  for (const CoalescentLaw& law : coalescent_laws) {
    const Coalescent model{.law = law, .demography = history, .ploidy = 3, .sample = {6}};
    EXPECT_TRUE(has_law(CoalescentKernel(model), MasterEquation(model).cdf(40), 0, 1)) << law.index();
  }
}

/// West and East split from Root, and Mixed arises from both.
Coalescent admixed_model(CoalescentLaw law) {
  const Demography graph{
      .demes = {{"Root", {{forever, 12, 4, 4}}},
                {"West", {{12, 0, 1, 9, SizeFunction::exponential}}, {{0, 1}}},
                {"East_1", {{12, 6, 2, 2}, {6, 0, 8, 3, SizeFunction::linear}}, {{0, 1}}},
                {"Mixed", {{3, 0, 2, 2}}, {{1, 0.8}, {2, 0.2}}}},
      .migrations = {{1, 2, 0.2, 9, 5}, {2, 1, 0.03, 12, 0}, {3, 2, 0.1, 3, 1}, {1, 2, 0.05, 4, 0}},
      .pulses = {{{{2, 0.6}}, 1, 7}, {{{1, 0.5}}, 2, 7}, {{{2, 0.3}}, 3, 3}, {{{2, 0.4}, {3, 0.1}}, 1, 2}}};
  return {.law = law, .demography = graph, .ploidy = 1, .sample = {0, 1, 1, 2}};
}

TEST(SeveralDemes, FollowTheMasterEquation) {
  for (const CoalescentLaw& law : {coalescent_laws[1], coalescent_laws[3]}) {
    const Numbers cdf = MasterEquation(admixed_model(law)).cdf(25);
    const ExactLaw found = solve_in_bins(admixed_model(law), {.t_max = 24});
    for (int t = 1; t < 25; ++t) EXPECT_NEAR(std::pow(10, found.log10_cdf[t - 1]), cdf[t], 2e-5) << t;
  }
}

TEST(CoalescentKernel, FollowsMigrationsPulsesAndAdmixture) {
  for (const CoalescentLaw& law : {coalescent_laws[0], coalescent_laws[1]}) {
    const Coalescent model = admixed_model(law);
    EXPECT_TRUE(has_law(GuidedCoalescentKernel(model), MasterEquation(model).cdf(25), 0, 1)) << law.index();
  }
}

TEST(CoalescentKernel, DrawsTheSizesOfMergers) {
  for (const CoalescentLaw& law :
       {CoalescentLaw(BetaCoalescent{1.2}), CoalescentLaw(DiracCoalescent{0.02, 0.99})}) {
    const Mergers mergers(law, 10'000);
    for (const int k : {3, 64, 65, 10'000}) {
      const Numbers shares = tabulate(
          k + 1, [&](int h) { return h < 2 ? 0 : std::exp(log_merger_rate(law, k, h)) / mergers.rate(k); });
      test::Counts counts(k + 1);
      Row row(1);
      for (int i = 0; i < 50'000; ++i) ++counts.at(mergers.size(k, row));
      EXPECT_TRUE(test::follows(counts, shares)) << k;
    }
  }
}

/// Notes the least probability of an outcome of any declared draw.
struct Watcher : detail::Script {
  Watcher() { watches = true; }
  detail::Deviate steer(std::span<const double> weights, int /*position*/, detail::Deviate fair) override {
    const double total = std::reduce(weights.begin(), weights.end());
    for (const double weight : weights) rarest = weight > 0 ? std::min(rarest, weight / total) : rarest;
    return fair;
  }
  double rarest = 1;
};

/// Lineages of A get to H, and from there to G, only by weak pulses.
Coalescent ghost_model() {
  const Demography graph{.demes = {{"A", {{forever, 0, 1e9, 1e9}}},
                                   {"G", {{1e6, 0, 9, 9}}, {{0, 1}}},
                                   {"H", {{30, 0, 9, 9}}, {{0, 1}}}},
                         .pulses = {{{{1, 1e-4}}, 2, 2}, {{{2, 1e-30}}, 0, 1}}};
  return {.demography = graph, .sample = {4, 0, 0}};
}

TEST(CoalescentKernel, DeclaresTheNumberThatAPulseMovesAndAWeakMigration) {
  const auto rarest_in = [](const Coalescent& model) {
    const CoalescentKernel kernel(model);
    Watcher watcher;
    auto state = kernel.start();
    for (std::uint64_t key = 0; key < 3; ++key) {
      Row row(key, {}, watcher);
      kernel.step(state, row);
    }
    return std::log10(watcher.rarest);
  };
  Coalescent model = ghost_model();
  EXPECT_NEAR(rarest_in(model), -120, 1e-9);
  model.demography.pulses.clear();
  model.demography.migrations = {{1, 0, 1e-40, 2, 1}};
  EXPECT_NEAR(rarest_in(model), std::log10(4e-40), 1e-8);
}

TEST(CoalescentKernel, GuidesByTheLeastAccessibleDeme) {
  const GuidedCoalescentKernel kernel(ghost_model());
  const Timeline timeline(ghost_model().demography);
  for (const auto& [deme, guide] : {std::pair{2, 27}, {1, 51}}) {
    auto state = kernel.start();
    --state.groups[0].lineages;
    state.groups.push_back({static_cast<std::uint16_t>(timeline.phase_at(deme, 0)), 1});
    EXPECT_EQ(kernel.guide(state).value, guide);
  }
}

TEST(CoalescentKernel, GuidesByLineagesAndWhetherTheyAreApart) {
  Coalescent model = admixed_model({});
  for (const auto& [sample, guide] : std::map<std::vector<int>, int>{
           {{0, 2, 0, 0}, 0}, {{0, 1, 1, 0}, 1}, {{0, 0, 0, 4}, 2}, {{0, 9999, 1, 0}, 23}}) {
    model.sample = sample;
    const GuidedCoalescentKernel kernel(model);
    EXPECT_EQ(kernel.guide(kernel.start()).value, guide);
  }
}

TEST(CoalescentKernel, GetsThroughACollapseBelowTheLastDigitOfTime) {
  const Demography collapse{{{"a", {{forever, 1, 1e50, 1e50}, {1, 0, 1e-50, 1e50, SizeFunction::linear}}}}};
  Row source(1);
  Keys keys;
  EXPECT_GT(history_of(CoalescentKernel({.demography = collapse, .sample = {2}}), source, keys).time, 1e40);
}

/// P(observable ≤ x) for x = 0, 1, …, from the chain on the number of lineages, a generation at a time.
Numbers moran_cdf(const Moran& model, int values) {
  const std::vector<Mass> masses = offspring_masses(model.offspring, model.population);
  std::vector<Numbers> cdf{{}, Numbers(values, 1)};
  for (int k = 2; k <= lineage_count(model); ++k) {
    Numbers left(k + 1);
    for (const Mass& mass : masses) {
      for (int h = 0; h <= k; ++h) {
        left[std::min(k, k - h + 1)] += mass.probability * ways(mass.value, h) *
                                        ways(model.population - mass.value, k - h) /
                                        ways(model.population, k);
      }
    }
    cdf.emplace_back(values);
    const int gain = model.observable == Observable::tmrca ? 1 : k;
    for (int x = gain; x < values; ++x) {
      for (int j = 1; j <= k; ++j) cdf[k][x] += left[j] * cdf[j][x - gain];
    }
  }
  return cdf.back();
}

TEST(SkippingKernel, FollowsTheChainOfGenerationsUnderEveryLaw) {
  struct Case {
    int population;
    OffspringLaw law;
    int sample;
    int width;
  };
  for (const Case& one : std::vector<Case>{{6, FixedLaw{2}, 6, 2},
                                           {40, FixedLaw{7}, 20, 5},
                                           {5, FixedLaw{5}, 3, 1},
                                           {30, FractionLaw{0.8, 0.02}, 9, 10},
                                           {50, TableLaw{{{0, 5}, {3, 4}, {12, 1}, {50, 0.1}}}, 7, 4},
                                           {12, BetaLaw{1}, 12, 1},
                                           {3000, BetaLaw{1.6}, 8, 1},
                                           {3000, BetaLaw{0.05}, 5, 10},
                                           {3000, BetaLaw{0.6}, 2, 1}}) {
    for (const Observable observable : {Observable::tmrca, Observable::branch_length}) {
      const Moran model{
          .population = one.population, .offspring = one.law, .sample = one.sample, .observable = observable};
      const Numbers cdf = moran_cdf(model, 100 * one.width);
      EXPECT_TRUE(has_law(SkippingKernel(model), tabulate(100, [&](int i) { return cdf[i * one.width]; }), 0,
                          one.width))
          << one.population << " " << one.sample;
    }
  }
}

TEST(SkippingKernel, AgreesWithPlainGenerationsOnABillionLineages) {
  const Moran model{.population = 1'000'000'000, .offspring = BetaLaw{1.3}};
  const SkippingKernel skipping(model);
  const LineageKernel plain(model);
  test::Counts first(200);
  test::Counts second(200);
  Row source(1);
  Keys keys;
  for (int i = 0; i < 5000; ++i) {
    ++first.at(static_cast<int>(history_of(skipping, source, keys).time));
    history_of(plain, source, keys);
    ++second.at(keys.size());
  }
  EXPECT_TRUE(test::alike(first, second));
}

TEST(BackwardKernels, TakeTwoRowsForAMergerWhateverTheSize) {
  const auto expect_rows = [](const auto& kernel) {
    test::Average rows;
    Row source(1);
    for (Keys keys; rows.count() < 2000; rows.add(length(keys))) history_of(kernel, source, keys);
    EXPECT_NEAR(rows.mean(), 38, test::z_limit(3) * rows.error());
  };
  for (const int size : {10'000, 1'000'000'000})
    expect_rows(SkippingKernel({.population = size, .offspring = FixedLaw{2}, .sample = 20}));
  expect_rows(CoalescentKernel(constant_model({}, 1e4, 20, Observable::segregating_sites, 0.025)));
}

Genealogy coalescent_genealogy(const Coalescent& model, const Keys& keys) {
  return genealogy_of(CoalescentKernel(model), {keys}, model.sample, CoalescentModel(model).deme_names());
}

struct TreeShape {
  double length = 0;
  Numbers depths;  ///< of the leaves
};

TreeShape shape_of(const std::string& newick) {
  TreeShape shape;
  std::vector<int> opened;
  for (int i = 0, first_leaf = 0; i < length(newick); ++i) {
    if (newick[i] == '(') opened.push_back(length(shape.depths));
    if (newick[i] != ':') continue;
    first_leaf = newick[i - 1] == ')' ? opened.back() : length(shape.depths);
    newick[i - 1] == ')' ? opened.pop_back() : shape.depths.push_back(0);
    const double branch = std::stod(newick.substr(i + 1, 30));
    shape.length += branch;
    for (int leaf = first_leaf; leaf < length(shape.depths); ++leaf) shape.depths[leaf] += branch;
  }
  return shape;
}

void expect_tree(const std::string& newick, int leaves, double height, double branch_length) {
  const TreeShape shape = shape_of(newick);
  ASSERT_EQ(length(shape.depths), leaves);
  EXPECT_NEAR(std::ranges::min(shape.depths), height, 1e-9 * height);
  EXPECT_NEAR(std::ranges::max(shape.depths), height, 1e-9 * height);
  EXPECT_NEAR(shape.length, branch_length, 1e-9 * branch_length);
}

TEST(Genealogy, HasTheHeightAndLengthOfItsHistory) {
  Row source(1);
  Keys keys;
  for (Coalescent model : {admixed_model({}), constant_model(BetaCoalescent{1.1}, 50, 10'000)}) {
    model.observable = Observable::branch_length;
    const auto state = history_of(CoalescentKernel(model), source, keys);
    expect_tree(coalescent_genealogy(model, keys).newick(), lineage_count(model), state.time, state.value);
    keys.pop_back();
    EXPECT_THROW(static_cast<void>(coalescent_genealogy(model, keys).newick()), InputError);
  }
  const Moran model{
      .population = 100, .offspring = BetaLaw{0.3}, .sample = 30, .observable = Observable::branch_length};
  const auto state = history_of(SkippingKernel(model), source, keys);
  expect_tree(genealogy_of(SkippingKernel(model), {keys}, {30}).newick(), 30, state.time, state.value);

  const LineageKernel plain(model);
  history_of(plain, source, keys);
  double branch_length = 0;
  for (auto now = plain.start(); const std::uint64_t key : keys) {
    branch_length += now.lineages;
    Row row(key);
    plain.step(now, row);
  }
  expect_tree(lineage_genealogy(plain, {keys}).newick(), 30, length(keys), branch_length);
}

TEST(Genealogy, NamesLeavesByDemeAndMergesAnyPairAlike) {
  Row source(1);
  Keys keys;
  history_of(CoalescentKernel(admixed_model({})), source, keys);
  const std::string tree = coalescent_genealogy(admixed_model({}), keys).newick();
  for (const char* leaf : {"West.1:", "'East_1.1':", "Mixed.1:", "Mixed.2:"})
    EXPECT_NE(tree.find(leaf), std::string::npos) << tree;

  const Coalescent model = constant_model({}, 1, 3);
  const CoalescentKernel kernel(model);
  test::Counts outsiders(3);
  for (int i = 0; i < 1500; ++i) {
    history_of(kernel, source, keys);
    const std::string newick = coalescent_genealogy(model, keys).newick();
    ++outsiders.at(newick[newick[1] == '(' ? newick.rfind(',') + 1 : 1] - '1');
  }
  EXPECT_TRUE(test::follows(outsiders, Numbers(3, 1.0 / 3)));
}

}  // namespace
}  // namespace morantail
