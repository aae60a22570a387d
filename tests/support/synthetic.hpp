#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "analysis/evidence.hpp"
#include "analysis/result.hpp"
#include "base/numeric.hpp"
#include "morantail/process.hpp"

/// Histograms of a known law, made without any chain.
namespace morantail::test {

/// ln P(W) by W = 0 … t_max + 1, from the chance that a history which has reached t ends there.
inline std::vector<double> law_of_hazard(int t_max, const std::function<double(int)>& hazard) {
  std::vector<double> log_p{-infinity};
  double log_survival = 0;
  for (int t = 1; t <= t_max; ++t) {
    log_p.push_back(log_survival + std::log(hazard(t)));
    log_survival += std::log1p(-hazard(t));
  }
  log_p.push_back(log_survival);
  return log_p;
}

inline std::vector<double> geometric_law(int t_max, double delta) {
  return law_of_hazard(t_max, [delta](int /*t*/) { return 1 - delta; });
}

inline std::vector<double> tilt(int t_max, double slope) {
  std::vector<double> log_weight(t_max + 2);
  for (int w = 0; w < length(log_weight); ++w) log_weight[w] = slope * w;
  return log_weight;
}

/// What a rung samples.
inline std::vector<double> weighted_law(std::vector<double> log_p, const std::vector<double>& log_weight) {
  add_to(log_p, log_weight);
  const double log_total = log_sum(log_p);
  for (double& p : log_p) p = std::exp(p - log_total);
  return log_p;
}

/// Independent samples on a rung for each slope. The U of a sample is 2 or 4, the same in all generations.
inline Evidence evidence_of(const std::vector<double>& log_p, const std::vector<double>& slopes, int blocks,
                            int samples_per_block, std::uint64_t seed) {
  Evidence evidence;
  evidence.axis.bins = evidence.right_end = length(log_p) - 2;
  evidence.recorder = {"offspring"};
  std::vector<std::vector<double>> sums;
  for (const double slope : slopes) {
    evidence.theta.push_back(slope == 0 ? infinity : -1 / slope);
    evidence.log_weight.push_back(tilt(evidence.axis.bins, slope));
    std::vector<double>& sum = sums.emplace_back(weighted_law(log_p, evidence.log_weight.back()));
    std::partial_sum(sum.begin(), sum.end(), sum.begin());
  }
  Row random(Row(seed).bits());
  for (int b = 0; b < blocks; ++b) {
    Block block{.counts = {}, .recorded = std::vector<Wide>(log_p.size())};
    for (const std::vector<double>& sum : sums) {
      Histogram& counts = block.counts.emplace_back(log_p.size());
      for (int i = 0; i < samples_per_block; ++i) {
        const auto w = std::upper_bound(sum.begin(), sum.end(), random.uniform() * sum.back()) - sum.begin();
        ++counts[w];
        block.recorded[w] += w * (2 + 2 * random.below(2));
      }
    }
    evidence.blocks.push_back(pack(block));
  }
  return evidence;
}

}  // namespace morantail::test
