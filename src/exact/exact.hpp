#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "models/model.hpp"

/// Exact results for the neutral model of constant size. They check the sampler, which never reads them.
namespace morantail {

/// Entry i is for t = i + 1. Early times that are possible but rarer than 1e-4900 are NaN.
struct ExactLaw {
  std::vector<double> log10_p;
  std::vector<double> log10_survival;
  std::vector<double> log10_cdf;
  std::vector<double> mean_offspring;  ///< NaN where t is impossible
  double mean = 0;
  double delta = 0;
};

/// The law of T up to `t_max`, or without one until P(T >= t) <= 10^-depth or the support ends. `poll` is
/// called often, and may throw to give up.
ExactLaw solve_exactly(
    const Model& model, std::optional<int> t_max, double depth, const std::function<void()>& poll = [] {});

/// 1 − δ = E[U(U−1)] / (N(N−1)), the chance that two lineages merge in one generation. It is meant for
/// sizing a run: quick for any N, and for `beta` in a large population only good to about 1/N.
double pair_merger_probability(const OffspringLaw& law, int population);

}  // namespace morantail
