#include "support/truth.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "base/numeric.hpp"
#include "families/moran/exact/exact.hpp"
#include "support/statistics.hpp"

namespace morantail::test {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// The label of each individual, by deme. Carriers of the advantage have odd labels.
using Population = std::vector<std::vector<int>>;

struct Weight {
  double probability = 0;
  double offspring = 0;  ///< the probability times the expected sum of U
};

using Law = std::map<Population, Weight>;

/// For each label, whether it is a carrier's, and then how many bear it in each deme.
std::vector<std::vector<int>> families_of(const Population& population) {
  std::map<int, std::vector<int>> by_label;
  for (int d = 0; d < length(population); ++d) {
    for (const int label : population[d]) {
      std::vector<int>& family = by_label.try_emplace(label, population.size() + 1).first->second;
      family[0] = label % 2;
      ++family[d + 1];
    }
  }
  std::vector<std::vector<int>> families;
  families.reserve(by_label.size());
  for (const auto& [label, family] : by_label) families.push_back(family);
  return families;
}

/// Neither the names of labels nor the order within a deme matter, so one population stands for all such.
void add(Law& law, const Population& population, double probability, int offspring = 0) {
  if (probability == 0) return;
  std::vector<std::vector<int>> families = families_of(population);
  std::sort(families.begin(), families.end());
  Population renamed(population.size());
  for (int f = 0; f < length(families); ++f) {
    for (int d = 0; d < length(renamed); ++d) {
      renamed[d].insert(renamed[d].end(), families[f][d + 1], 2 * f + families[f][0]);
    }
  }
  Weight& weight = law[renamed];
  weight.probability += probability;
  weight.offspring += probability * offspring;
}

double choose(int n, int k) {
  double ways = 1;
  for (int i = 0; i < k; ++i) ways *= (n - i) / (i + 1.0);
  return ways;
}

/// Every set of `count` places below `size`, as bits.
std::vector<unsigned> subsets(int size, int count) {
  std::vector<unsigned> sets;
  for (unsigned set = 0; set < 1U << size; ++set) {
    if (std::popcount(set) == count) sets.push_back(set);
  }
  return sets;
}

bool contains(unsigned set, int place) { return ((set >> place) & 1U) != 0; }

Law reproduce(const Moran& model, const Population& before, int d) {
  const std::vector<int>& deme = before[d];
  const int size = length(deme);
  const double advantage = model.selection ? model.selection->advantage : 0;
  double fitness = 0;
  for (const int label : deme) fitness += 1 + advantage * (label % 2);
  const std::vector<double> offspring = offspring_law(model.offspring, size);
  Law law;
  for (int parent = 0; parent < size; ++parent) {
    const double picked = (1 + advantage * (deme[parent] % 2)) / fitness;
    for (int u = 0; u <= size; ++u) {
      const int victims = std::max(u, 1) - 1;
      for (const unsigned replaced : subsets(size, victims)) {
        if (contains(replaced, parent)) continue;
        Population after = before;
        for (int i = 0; i < size; ++i) after[d][i] = deme[contains(replaced, i) ? parent : i];
        add(law, after, picked * offspring[u] / choose(size - 1, victims), u);
      }
    }
  }
  return law;
}

Law shrink(const Population& before, int d, int size) {
  const int old_size = length(before[d]);
  Law law;
  for (const unsigned kept : subsets(old_size, size)) {
    Population after = before;
    after[d].clear();
    for (int i = 0; i < old_size; ++i) {
      if (contains(kept, i)) after[d].push_back(before[d][i]);
    }
    add(law, after, 1 / choose(old_size, size));
  }
  return law;
}

Law grow(const Population& before, int d, int size) {
  const int old_size = length(before[d]);
  const auto ways = static_cast<int>(std::lround(std::pow(old_size, size - old_size)));
  Law law;
  for (int way = 0; way < ways; ++way) {
    Population after = before;
    for (int digits = way; length(after[d]) < size; digits /= old_size) {
      after[d].push_back(before[d][digits % old_size]);
    }
    add(law, after, 1.0 / ways);
  }
  return law;
}

Law migrate(const Demes& demes, const Population& before, int d) {
  const int size = length(before[d]);
  const bool ring = demes.layout == Layout::ring;
  Law law;
  add(law, before, 1 - demes.migration);
  for (int other = 0; other < demes.count; ++other) {
    if (ring ? other != (d + 1) % demes.count : other == d) continue;
    for (int pair = 0; pair < size * size; ++pair) {
      Population after = before;
      std::swap(after[d][pair / size], after[other][pair % size]);
      add(law, after, demes.migration / (ring ? 1 : demes.count - 1) / (size * size));
    }
  }
  return law;
}

/// The law of the population in time. Populations are numbered, and each transition is worked out only once.
class Enumeration {
 public:
  explicit Enumeration(const Moran& model) : model_(model) {
    Population start(deme_count(model));
    for (int i = 0; i < model.population; ++i) {
      const bool carrier = model.selection && i < model.selection->carriers;
      start[i * length(start) / model.population].push_back(2 * i + static_cast<int>(carrier));
    }
    now_[number_of(start)] = {1, 0};
  }

  void run_generation(int t) {
    in_each_deme(Step::reproduce, 0, [&](const Population& p, int d) { return reproduce(model_, p, d); });
    for (const Resize& resize : model_.sizes) {
      if (resize.from != t) continue;
      const int size = resize.population / deme_count(model_);
      in_each_deme(Step::resize, size, [&](const Population& p, int d) {
        return size < length(p[d]) ? shrink(p, d, size) : grow(p, d, size);
      });
    }
    if (deme_count(model_) == 1) return;
    in_each_deme(Step::migrate, 0, [&](const Population& p, int d) { return migrate(*model_.demes, p, d); });
  }

  /// Takes out the populations with one label.
  Weight take_fixed() {
    Weight fixed;
    std::erase_if(now_, [&](const auto& entry) {
      if (families_of(populations_[entry.first]).size() > 1) return false;
      fixed = {fixed.probability + entry.second.probability, fixed.offspring + entry.second.offspring};
      return true;
    });
    return fixed;
  }

  /// The probability that the population, or the sample if there is one, bears several labels.
  [[nodiscard]] double mixed() const {
    double sum = 0;
    for (const auto& [number, weight] : now_) {
      sum += weight.probability * (model_.sample ? 1 - chance_of_one_label(populations_[number]) : 1);
    }
    return sum;
  }

 private:
  enum class Step { reproduce, resize, migrate };
  using Outcomes = std::map<int, Weight>;

  int number_of(const Population& population) {
    const auto [entry, is_new] = numbers_.try_emplace(population, length(populations_));
    if (is_new) populations_.push_back(population);
    return entry->second;
  }

  void in_each_deme(Step step, int size, const auto& rule) {
    for (int d = 0; d < deme_count(model_); ++d) {
      Outcomes next;
      for (const auto& [from, past] : now_) {
        Outcomes& outcomes = transitions_[{step, size, d, from}];
        if (outcomes.empty()) {
          for (const auto& [after, weight] : rule(populations_[from], d)) outcomes[number_of(after)] = weight;
        }
        for (const auto& [to, weight] : outcomes) {
          Weight& sum = next[to];
          sum.probability += past.probability * weight.probability;
          sum.offspring += past.offspring * weight.probability + past.probability * weight.offspring;
        }
      }
      now_ = std::move(next);
    }
  }

  [[nodiscard]] double chance_of_one_label(const Population& population) const {
    double ways = 0;
    for (const std::vector<int>& family : families_of(population)) ways += choose(family[1], *model_.sample);
    return ways / choose(model_.population, *model_.sample);
  }

  const Moran& model_;
  std::vector<Population> populations_;
  std::map<Population, int> numbers_;
  std::map<std::tuple<Step, int, int, int>, Outcomes> transitions_;
  Outcomes now_;
};

}  // namespace

std::vector<double> offspring_law(const OffspringLaw& law, int size) {
  std::vector<double> p(size + 1);
  if (const auto* beta = std::get_if<BetaLaw>(&law)) {
    long double below = 0;
    for (int u = 0; u <= size; ++u) {
      const long double up_to = beta_cdf(beta->alpha, 2 - beta->alpha, (u + 1.0L) / (size + 1));
      p[u] = static_cast<double>(up_to - std::exchange(below, up_to));
    }
  } else if (const auto* fixed = std::get_if<FixedLaw>(&law)) {
    p[std::min(fixed->count, size)] = 1;
  } else if (const auto* fraction = std::get_if<FractionLaw>(&law)) {
    p[std::lround(fraction->psi * size)] += fraction->probability;
    p[std::min(2, size)] += 1 - fraction->probability;
  } else {
    for (const auto& [u, weight] : std::get<TableLaw>(law).weights) p[std::min(u, size)] += weight;
    const double total = std::accumulate(p.begin(), p.end(), 0.0);
    for (double& weight : p) weight /= total;
  }
  return p;
}

Truth enumerate(const Moran& model, int t_max) {
  Truth truth{std::vector<double>(t_max + 2), std::vector<double>(t_max + 2, unknown)};
  Enumeration enumeration(model);
  double mixed = 1;
  for (int t = 1; t <= t_max; ++t) {
    enumeration.run_generation(t);
    const Weight fixed = enumeration.take_fixed();
    const double before = std::exchange(mixed, enumeration.mixed());
    truth.p[t] = model.sample ? before - mixed : fixed.probability;
    if (model.sample || fixed.probability == 0) continue;
    truth.mean_offspring[t] = fixed.offspring / fixed.probability / t / deme_count(model);
  }
  truth.p.back() = mixed;
  return truth;
}

Truth solve(const Moran& model, int t_max) {
  const ExactLaw law = solve_exactly(model, t_max + 1, 0);
  Truth truth{{0}, {unknown}};
  for (int t = 1; t <= t_max; ++t) {
    truth.p.push_back(std::pow(10, law.log10_p[t - 1]));
    truth.mean_offspring.push_back(law.mean_offspring[t - 1]);
  }
  truth.p.push_back(std::pow(10, law.log10_survival.back()));
  truth.mean_offspring.push_back(unknown);
  return truth;
}

Moran all_variants() {
  return {.population = 6,
          .offspring = BetaLaw{1.4},
          .selection = Selection{2, 3},
          .sizes = {{2, 4}, {5, 6}},
          .demes = Demes{2, 0.7}};
}

}  // namespace morantail::test
