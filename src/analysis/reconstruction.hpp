#pragma once

#include <map>
#include <vector>

#include "analysis/evidence.hpp"
#include "analysis/jackknife.hpp"
#include "analysis/wham.hpp"

/// From WHAM's law to its sums, and the errors of both.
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
  std::vector<Spread> recorded;               ///< of the mean of the recorder's sum
  std::vector<std::vector<double>> shifts;    ///< of ln P, by block; only if the evidence has weightings
  std::map<int, Jackknifed> log_survival_at;  ///< at the times asked for
  Jackknifed log_cdf_at_left_end;
  Jackknifed mean_w;  ///< in bins, with the overflow bin as one more
};

/// Sums by bin, over the counts there. NaN where there is none.
std::vector<double> means_of(const std::vector<double>& sums, const Histogram& counts);

LawErrors jackknife(const Evidence& evidence, const Part& total, const Wham& wham, const LogLaw& law,
                    const std::vector<int>& times);

}  // namespace morantail
