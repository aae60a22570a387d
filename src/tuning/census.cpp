#include "tuning/census.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace morantail {
namespace {

/// Every class keeps this much of the effort that its probability would give it, for the bins close ahead.
constexpr double least_bonus = 0.25;
/// A guide must explain this much variance in ln of a history's prospects. Below it, the gain is less than
/// what learning it and counting by cell cost: forward to depth 70, a guide doubles the CPU time at 1.5
/// (N = 300), and breaks even at 2.3 (N = 1000).
constexpr double useful_variance = 2;
constexpr double useful_correlation = 0.7;  // between the halves; pure noise among 32 classes has 0 ± 0.2

using ByClass = std::map<Class, double>;

double sum_of(const ByClass& values) {
  double sum = 0;
  for (const auto& [kind, value] : values) sum += value;
  return sum;
}

/// The classes as a Markov chain, with the flows of all parties pooled. A party counts for a class by the
/// share that it found there, so one that has lost the best of a class doesn't hide them.
class Chain {
 public:
  Chain(Censuses parties, int bands) : bands_(bands) {
    std::size_t stops = 0;
    for (const Census& party : parties) stops = std::max(stops, party.flows.size());
    steps_.resize(stops);
    std::vector<ByClass> shares(stops);
    for (const Census& party : parties) add(party, shares);
    for (std::size_t stop = 0; stop < stops; ++stop) {
      for (auto& [pair, chance] : steps_[stop]) chance /= shares[stop][pair.first];
    }
    if (stops == 0) return;
    run_forward();
    run_backward();
  }

  std::vector<ByClass> share;  ///< by stop: of the probability there
  /// The chance of getting far, over that of any history at the stop. "Far" is each later stop in turn, and
  /// above all the last.
  std::vector<ByClass> prospect;

 private:
  [[nodiscard]] Class lumped(Class kind) const { return {std::min(kind.bands, bands_ - 1), kind.guide}; }

  void add(const Census& party, std::vector<ByClass>& shares) {
    if (party.flows.empty()) return;
    ByClass mass{{party.flows[0][0].from, 1}};
    for (std::size_t stop = 0; stop < party.flows.size(); ++stop) {
      ByClass next;
      for (const auto& [kind, value] : mass) shares[stop][kind] += value;
      for (const Flow& flow : party.flows[stop]) {
        steps_[stop][{lumped(flow.from), lumped(flow.to)}] += flow.probability;
        next[lumped(flow.to)] += flow.probability;
      }
      const double total = sum_of(next);
      for (auto& [kind, value] : next) value /= total;
      mass = std::move(next);
    }
  }

  void run_forward() {
    share.push_back({{steps_[0].begin()->first.first, 1}});
    for (const auto& step : steps_) {
      ByClass next;
      for (const auto& [pair, chance] : step) next[pair.second] += share.back()[pair.first] * chance;
      survival_.push_back(sum_of(next));
      for (auto& [kind, value] : next) value /= survival_.back();
      share.push_back(std::move(next));
    }
  }

  void run_backward() {
    const double own = 1 / (length(share) + 1.0);  // the weight of a stop itself as a goal
    prospect = share;
    for (auto& [kind, value] : prospect.back()) value = 1;
    for (int stop = length(steps_) - 1; stop >= 0; --stop) {
      for (auto& [kind, value] : prospect[stop]) value = own;
      for (const auto& [pair, chance] : steps_[stop]) {
        prospect[stop][pair.first] += (1 - own) * chance / survival_[stop] * prospect[stop + 1][pair.second];
      }
    }
  }

  int bands_;
  std::vector<std::map<std::pair<Class, Class>, double>> steps_;
  std::vector<double> survival_;
};

/// Weighted sums for the covariance of two variables.
struct PairMoments {
  double weight = 0;
  double a = 0;
  double b = 0;
  double aa = 0;
  double ab = 0;
  double bb = 0;

  void add(double w, double x, double y) {
    *this = {weight + w, a + w * x, b + w * y, aa + w * x * x, ab + w * x * y, bb + w * y * y};
  }
};

}  // namespace

std::vector<double> log_probability(Censuses parties, int stops, int fewest, int most) {
  std::vector<double> mean(stops, -infinity);
  if (fewest == 0) mean[0] = 0;
  for (const Census& party : parties) {
    double log_mass = -std::log(length(parties));
    for (int stop = 1; stop <= length(party.flows); ++stop) {
      double all = 0;
      double chosen = 0;
      for (const Flow& flow : party.flows[stop - 1]) {
        all += flow.probability;
        if (flow.to.bands >= fewest && flow.to.bands <= most) chosen += flow.probability;
      }
      mean[stop] = log_add(mean[stop], log_mass + std::log(chosen));
      log_mass += std::log(all);
    }
  }
  return mean;
}

void learn_bonuses(Guidance& guidance, Censuses parties, int bands) {
  const Chain chain(parties, bands);
  guidance.bands = bands;
  guidance.guides = 1;
  for (const ByClass& stop : chain.prospect) {
    for (const auto& [kind, prospect] : stop) guidance.guides = std::max(guidance.guides, kind.guide + 1);
  }
  guidance.bonus.assign(guidance.stops.size() * bands * guidance.guides, 0);
  for (std::size_t stop = 0; stop < std::min(chain.prospect.size(), guidance.stops.size()); ++stop) {
    for (const auto& [kind, prospect] : chain.prospect[stop]) {
      if (kind.guide == Class::ended) continue;
      guidance.bonus[(stop * bands + kind.bands) * guidance.guides + kind.guide] =
          std::log((std::min(prospect, 1e300) + least_bonus) / (1 + least_bonus));
    }
  }
}

bool guide_is_useful(Censuses parties) {
  const Chain first(parties.first(parties.size() / 2), 1);
  const Chain second(parties.subspan(parties.size() / 2), 1);
  const std::size_t stops = std::min(first.share.size(), second.share.size());
  PairMoments sum;
  for (std::size_t stop = 0; stop < stops; ++stop) {
    PairMoments here;
    for (const auto& [kind, a] : first.prospect[stop]) {
      const auto b = second.prospect[stop].find(kind);
      if (kind.guide == Class::ended || b == second.prospect[stop].end()) continue;
      // Both the classes that hold the probability count, and those that hold the prospects.
      const double weight =
          first.share[stop].at(kind) * (1 + a) + second.share[stop].at(kind) * (1 + b->second);
      here.add(weight, std::log(a + least_bonus), std::log(b->second + least_bonus));
    }
    if (!(here.weight > 0)) continue;
    sum.aa += (here.aa - here.a * here.a / here.weight) / here.weight;
    sum.ab += (here.ab - here.a * here.b / here.weight) / here.weight;
    sum.bb += (here.bb - here.b * here.b / here.weight) / here.weight;
  }
  return sum.ab > useful_variance * static_cast<double>(stops) &&
         sum.ab > useful_correlation * std::sqrt(sum.aa * sum.bb);
}

}  // namespace morantail
