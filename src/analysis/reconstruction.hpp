#pragma once

#include <map>
#include <vector>

#include "analysis/evidence.hpp"
#include "analysis/jackknife.hpp"
#include "analysis/wham.hpp"

namespace morantail {

/// The law of W in natural logarithms, by W = 1 … t_max + 1. It is −inf where nothing was sampled.
struct LogLaw {
  explicit LogLaw(std::vector<double> log_probability);

  std::vector<double> p;
  std::vector<double> survival;
  std::vector<double> cdf;
};

/// The errors of a law and of what follows from it, from one pass over the blocks. Vectors are by W.
struct LawErrors {
  std::vector<Spread> log_p;
  std::vector<Spread> log_survival;
  std::vector<Spread> log_cdf;
  std::vector<Spread> offspring;              ///< of the mean over samples of the sum of U
  std::map<int, Jackknifed> log_survival_at;  ///< at the times asked for
  Jackknifed log_cdf_at_left_end;
  Jackknifed mean_w;  ///< E[min(T, t_max + 1)]
};

/// The mean over samples of the sum of U, by W. NaN where there is no sample.
std::vector<double> offspring_per_sample(const Block& total);

LawErrors jackknife(const Evidence& evidence, const Block& total, const Wham& wham, const LogLaw& law,
                    const std::vector<int>& times);

/// The counts of all rungs together.
Histogram pooled_counts(const Block& block);

}  // namespace morantail
