#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/moran/exact/exact.hpp"
#include "families/moran/exact/family_chain.hpp"

namespace morantail::exact {
namespace {

/// The transitions from one state.
struct Transitions {
  int first = 0;
  std::vector<Real> to{};  ///< the states from `first` on
  Real exit = 1;           ///< the probability of absorption
};

struct Absorption {
  std::vector<Real> visits;   ///< expected, to each state, the start included
  Real decay_rate = unknown;  ///< −ln of the largest eigenvalue among the states that can be reached
};

/// The LU factors of (1 − shift) I − Q, within the band of Q. A pivot is the sum of what leaves its state, as
/// in the method of Grassmann, Taksar and Heyman, so without a shift nothing is subtracted.
class Factors {
 public:
  bool factorise(const std::vector<Transitions>& chain, Real shift,
                 const std::function<bool(double)>& spend) {
    rows_ = chain;
    pivots_.clear();
    for (int i = 0; i < length(rows_); ++i) {
      rows_[i].exit -= shift;
      if (!spend(eliminate(i)) || pivots_.back() <= 0) return false;
    }
    return true;
  }

  /// Multiplies a row vector by the inverse.
  [[nodiscard]] std::vector<Real> solve(std::vector<Real> x) const {
    for (int i = 0; i < length(rows_); ++i) {
      x[i] /= pivots_[i];
      for (int j = std::max(i + 1, rows_[i].first); j < end(i); ++j) x[j] += x[i] * at(i, j);
    }
    for (int i = length(rows_) - 1; i >= 0; --i) {
      for (int j = rows_[i].first; j < std::min(i, end(i)); ++j) x[j] += x[i] * at(i, j);
    }
    return x;
  }

 private:
  [[nodiscard]] int end(int i) const { return rows_[i].first + length(rows_[i].to); }
  [[nodiscard]] Real at(int i, int j) const { return rows_[i].to[j - rows_[i].first]; }

  /// Returns the number of multiplications.
  double eliminate(int i) {
    Transitions& row = rows_[i];
    double work = 0;
    for (int k = row.first; k < std::min(i, end(i)); ++k) {
      const Real factor = row.to[k - row.first] /= pivots_[k];
      if (factor == 0) continue;
      row.to.resize(std::max(end(i), end(k)) - row.first);
      for (int j = std::max(k + 1, rows_[k].first), last = end(k); j < last; ++j)
        row.to[j - row.first] += factor * at(k, j);
      row.exit += factor * rows_[k].exit;
      work += std::max(end(k) - k, 1);
    }
    Real pivot = row.exit;
    for (int j = std::max(i + 1, row.first); j < end(i); ++j) pivot += at(i, j);
    pivots_.push_back(pivot);
    return work;
  }

  std::vector<Transitions> rows_;
  std::vector<Real> pivots_;
};

/// Of the smallest eigenvalue of the factorised matrix.
struct Bracket {
  Real lower = 0;  ///< the bound of Collatz and Wielandt, which sees a slow state however rare it is
  Real estimate = 0;
};

Bracket iterate_inverse(const Factors& factors, std::vector<Real>& x) {
  constexpr Real least = tiny(0.4);
  const std::vector<Real> y = factors.solve(x);
  const Real total = std::accumulate(y.begin(), y.end(), Real{0});
  Bracket bracket{1, std::accumulate(x.begin(), x.end(), Real{0}) / total};
  for (int i = 0; i < length(x); ++i) {
    if (y[i] == 0) continue;
    bracket.lower = std::min(bracket.lower, x[i] / y[i]);
    x[i] = std::max(y[i] / total, least);
  }
  return bracket;
}

/// How long an absorbing Markov chain lives, by elimination, which takes no longer for a slow chain. `spend`
/// is told of the multiplications done, and returns false to give up.
std::optional<Absorption> absorb(const std::vector<Transitions>& chain, const std::vector<Real>& start,
                                 const std::function<bool(double)>& spend) {
  constexpr int most_shifts = 50;
  constexpr int iterations = 30;
  constexpr Real tolerance = std::max<Real>(1e-15, 1000 * std::numeric_limits<Real>::epsilon());
  Factors factors;
  if (!factors.factorise(chain, 0, spend)) return {};
  Absorption result{factors.solve(start)};
  // Inverse iteration, with a shift that closes in on 1 − δ from below.
  std::vector<Real> x = result.visits;
  Real shift = 0;
  for (int round = 0; round < most_shifts; ++round) {
    Bracket bracket;
    for (int i = 0; i < iterations; ++i) bracket = iterate_inverse(factors, x);
    if (bracket.estimate - bracket.lower <= tolerance * (shift + bracket.lower)) {
      result.decay_rate = -std::log1p(-std::min<Real>(shift + bracket.lower, 1));
      break;
    }
    shift += 0.99L * bracket.lower;
    if (!factors.factorise(chain, shift, spend)) break;
  }
  return result;
}

constexpr Real smallest_trusted = tiny(0.59);

// Work is counted, not timed, so that the result doesn't depend on the machine.
constexpr double seconds_per_update = 5e-9;  // of one Weight
constexpr double seconds_per_multiplication = 2e-9;
constexpr double seconds_past_the_range = 30;  // for the mean and δ
constexpr double most_matrix_entries = 8e6;

double makeup_count(const Moran& model, double size) {
  return is_selective(model) ? (size + 1) * (size + 2) / 2 : size + 1;
}

double state_count(const Moran& model, int population) {
  const int size = population / deme_count(model);
  return (is_selective(model) ? 2 : 1) * std::pow(makeup_count(model, size), deme_count(model));
}

double generation_seconds(const Moran& model, int population) {
  const double demes = deme_count(model);
  const int size = population / deme_count(model);
  const double kinds = is_selective(model) ? 3 : 2;
  const double removals = std::min<double>(offspring_range(model.offspring, size).most, size / kinds);
  const double partners = demes > 1 && model.demes.value().layout == Layout::ring ? 1 : demes - 1;
  return seconds_per_update * state_count(model, population) * demes *
         (kinds * (2 * removals + 3) + partners * kinds * kinds);
}

/// The law of the family, given that no family has taken over yet.
class Descent {
 public:
  Descent(const Moran& model, const Poll& poll)
      : model_(model),
        poll_([this, &poll] { poll(static_cast<double>(-log_survival_) / std::numbers::ln10); }),
        chain_(model, poll_),
        law_(chain_.founders()) {}

  void step() {
    constexpr int generations_between_checks = 8;
    ++t_;
    mean_ += std::exp(log_survival_);
    if (settled_) {
      poll_();
      offspring_ += offspring_gain_;
    } else if (t_ % generations_between_checks == 0 && !next_resize()) {
      const Weights before = law_;
      const Real gain_before = offspring_gain_;
      advance();
      settled_ =
          settled_ || (repeats(before) && std::abs(offspring_gain_ - gain_before) <= 1e-11L * gain_before);
    } else {
      advance();
    }
    log_survival_ += passage_.log_left;
  }

  [[nodiscard]] const Passage& passage() const { return passage_; }
  [[nodiscard]] double mean_offspring() const {
    return static_cast<double>(offspring_ / t_ / deme_count(model_));
  }

  /// Goes on until the mean and the decay rate are known, or have cost too much. They don't depend on the
  /// range.
  std::pair<Real, Real> mean_and_decay_rate() {
    while (const std::optional<Resize> resize = next_resize()) {
      if (mean_is_complete()) t_ = resize->from - 1;  // δ depends only on which states can be reached
      if (settled_ || !step_within_budget()) return from_last_step();
    }
    // The matrix costs a generation for each state, so waiting that long at most doubles the cost.
    for (int waited = 0; waited < length(law_) && generation_cost() * (waited + length(law_)) < budget_;
         ++waited) {
      if (settled_) return from_last_step();
      step();
    }
    if (const std::optional<Absorption> rest = eliminate()) {
      Real generations = 0;
      for (int state = 0; state < length(law_); ++state)
        generations += rest->visits[state] * chain_.share(state);
      return {mean_ + std::exp(log_survival_) * generations, rest->decay_rate};
    }
    while (!settled_ && step_within_budget()) continue;
    return from_last_step();
  }

 private:
  [[nodiscard]] std::optional<Resize> next_resize() const {
    return epoch_ < length(model_.sizes) ? std::optional(model_.sizes[epoch_]) : std::nullopt;
  }

  void advance() {
    std::optional<int> population;
    if (const auto resize = next_resize(); resize && resize->from == t_) {
      population = resize->population;
      ++epoch_;
    }
    const Weight fixed = chain_.advance(law_, population).fixed;
    Real left = 0;
    for (int state = 0; state < length(law_); ++state) left += law_[state].probability * chain_.share(state);
    passage_ = Passage::between(fixed.probability, left);
    const Real offspring = fixed.probability > 0 ? fixed.offspring / fixed.probability : 0;
    offspring_gain_ = offspring - std::exchange(offspring_, offspring);
    settled_ = left == 0;
    if (settled_) return;
    for (Weight& weight : law_) weight = weight * (1 / left);
  }

  /// If no state gains on the rest, however rare it is, the tail is geometric from here on.
  [[nodiscard]] bool repeats(const Weights& before) const {
    const Real most = 1 + 1e-12L * passage_.merged;
    return passage_.merged > 1e-7L &&
           std::ranges::equal(law_, before, [most](const Weight& now, const Weight& then) {
             return now.probability <= std::max(then.probability * most, smallest_trusted);
           });
  }

  [[nodiscard]] bool mean_is_complete() const { return log_survival_ < -40 * std::numbers::ln10; }

  [[nodiscard]] std::pair<Real, Real> from_last_step() const {
    if (settled_) return {mean_ + std::exp(log_survival_) / passage_.merged, -passage_.log_left};
    return {mean_is_complete() ? mean_ : unknown, unknown};
  }

  [[nodiscard]] double generation_cost() const {
    return generation_seconds(model_, epoch_ == 0 ? model_.population : model_.sizes[epoch_ - 1].population);
  }

  bool spend(double seconds) { return (budget_ -= seconds) > 0; }

  bool step_within_budget() {
    if (!spend(generation_cost())) return false;
    step();
    return true;
  }

  Transitions transitions_from(int state) {
    Weights next(law_.size());
    next[state].probability = 1;
    const FamilyChain::Exits exits = chain_.advance(next);
    const auto possible = [](const Weight& weight) { return weight.probability > 0; };
    while (!next.empty() && !possible(next.back())) next.pop_back();
    Transitions row{.first = static_cast<int>(std::ranges::find_if(next, possible) - next.begin()),
                    .exit = exits.fixed.probability + exits.lost};
    for (int to = row.first; to < length(next); ++to) row.to.push_back(next[to].probability);
    return row;
  }

  /// For a chain that settles slowly. Only states that can be reached get their transitions.
  std::optional<Absorption> eliminate() {
    if (settled_ || generation_cost() * length(law_) > budget_) return {};
    std::vector<Real> start;
    std::vector<bool> seen(law_.size());
    std::vector<int> waiting;
    const auto reach = [&](int state, Real probability) {
      if (probability == 0 || seen[state]) return;
      seen[state] = true;
      waiting.push_back(state);
    };
    for (int state = 0; state < length(law_); ++state)
      reach(state, start.emplace_back(law_[state].probability));
    std::vector<Transitions> matrix(law_.size());
    for (double entries = 0; !waiting.empty();) {
      const int state = waiting.back();
      waiting.pop_back();
      const Transitions& row = matrix[state] = transitions_from(state);
      for (int j = 0; j < length(row.to); ++j) reach(row.first + j, row.to[j]);
      entries += length(row.to);
      if (entries > most_matrix_entries) return {};
    }
    return absorb(matrix, start, [this](double multiplications) {
      poll_();
      return spend(multiplications * seconds_per_multiplication);
    });
  }

  const Moran& model_;
  std::function<void()> poll_;
  FamilyChain chain_;
  Weights law_;
  int t_ = 0;
  int epoch_ = 0;
  bool settled_ = false;  ///< every further generation is like the last
  Passage passage_;
  Real log_survival_ = 0;    ///< ln P(T > t)
  Real mean_ = 0;            ///< of min(T, t)
  Real offspring_ = 0;       ///< E[sum of U | T = t]
  Real offspring_gain_ = 0;  ///< over t − 1
  double budget_ = seconds_past_the_range;
};

/// Roughly, until a population of this size has fallen by `depth`.
double generations_to_fall(const Moran& model, int population, double depth) {
  const int size = population / deme_count(model);
  if (size < 2) return limits::t_max;
  double rate = pair_merger_probability(model.offspring, size) / deme_count(model);
  if (deme_count(model) > 1) rate = std::min(rate, 4 * model.demes.value().migration / population);
  return (depth * std::numbers::ln10 + std::log(population)) / rate;
}

/// A bound on −ln P(T > t) at the limit of t: nobody may migrate, or two neutral lineages may stay apart.
double greatest_fall(const Moran& model) {
  const int demes = deme_count(model);
  const double unmixed =
      demes > 1 ? -std::log1p(-model.demes.value().migration) * demes * limits::t_max : infinity;
  if (is_selective(model)) return unmixed;
  double apart = 0;
  Resize epoch{0, model.population};
  const auto pass = [&](const Resize& next) {
    const int size = epoch.population / demes;
    const double merger = size < 2 ? 1 : std::min(pair_merger_probability(model.offspring, size), 1.0);
    if (next.from > epoch.from) apart -= std::log1p(-merger) * (next.from - epoch.from);
    if (next.population > epoch.population) apart += std::numbers::ln2;
    epoch = next;
  };
  std::ranges::for_each(model.sizes, pass);
  pass({limits::t_max, 0});
  return std::min(unmixed, apart);
}

}  // namespace

ExactLaw solve_forward(const Moran& model, const ExactRange& range, const Poll& poll) {
  Descent descent(model, poll);
  LawBuilder law(range, smallest_trusted);
  while (!law.complete()) {
    descent.step();
    law.add_generation(descent.passage(), descent.mean_offspring());
  }
  const auto [mean, decay_rate] = descent.mean_and_decay_rate();
  return law.finish(mean, decay_rate);
}

ExactCost forward_cost(const Moran& model, const ExactRange& range) {
  constexpr double depth_when_settled = 12;
  const auto end = static_cast<double>(range.t_max.value_or(limits::t_max));
  const double depth = range.t_max ? infinity : range.depth;
  ExactCost cost{.bytes = 3.2 * sizeof(Weight) * state_count(model, largest_population(model))};
  int population = model.population;
  double t = 0;
  const auto pass = [&](double until, double enough_depth) {
    const double span =
        std::min(std::min(until, end) - t, generations_to_fall(model, population, enough_depth));
    cost.seconds += generation_seconds(model, population) * std::max(span, 1.0);
    t = until;
  };
  for (const Resize& resize : model.sizes) {
    pass(resize.from, depth);
    const int added = (resize.population - population) / deme_count(model);
    if (added > 0) {
      cost.seconds +=
          20 * seconds_per_update * makeup_count(model, added) * state_count(model, resize.population);
    }
    population = resize.population;
  }
  pass(end, std::min(depth, depth_when_settled));
  cost.reach = greatest_fall(model) / std::numbers::ln10;
  return cost;
}

}  // namespace morantail::exact
