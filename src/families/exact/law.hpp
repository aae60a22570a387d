#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "process/range.hpp"

/// An exact law of T, and how the solvers put one together bin by bin.
namespace morantail {

/// Entry i is for the bin (i × bin, (i + 1) × bin]. An impossible bin has −inf, and one that is possible but
/// too rare for the solver's numbers has NaN.
struct ExactLaw {
  std::vector<double> log10_p;
  std::vector<double> log10_survival;  ///< of the bin and all above
  std::vector<double> log10_cdf;       ///< of the bin and all below
  std::vector<double> mean_offspring;  ///< NaN where t is impossible, and unless a bin is one generation
  double bin = 1;
  double mean = 0;         ///< NaN, like the next two, if a large model with variants settles too slowly
  double delta = 0;        ///< per generation
  double decay_rate = 0;   ///< −ln δ
  std::string recorder{};  ///< the name of `mean_offspring` in a file, if the model has it
};

/// The bins up to the one that holds `t_max`, or without that until `log10_survival` is −depth or the support
/// ends. A depth of log10(2) ends at the median.
struct ExactRange {
  std::optional<long double> t_max{};  ///< holds every 64-bit time
  double depth = 0;
  double bin = 1;
};

/// An automatic bin is 1 here.
ExactRange exact_range(const Range& range);

/// Called often, with the depth reached so far. It may throw to give up.
using Poll = std::function<void(double depth)>;

inline void keep_going(double /*depth*/) {}

/// For a model that has the functions `automatic_bin` and `solve_in_bins`.
ExactLaw solve_over(const auto& model, const Range& range, const Poll& poll) {
  ExactRange wanted = exact_range(range);
  if (!range.bin) wanted.bin = automatic_bin(model, wanted, poll);
  return solve_in_bins(model, wanted, poll);
}

namespace exact {

/// Its range holds the left tail; the right one is rescaled as it falls. That range ends at 1e-4932 on Linux,
/// and at 1e-308 where a long double is a double, so no limit may be written as a number.
using Real = long double;

/// The power of ten that lies a share of the way from 1 down to the least number of a type.
template <class Number = Real>
constexpr Number tiny(double share) {
  Number power = 1;
  for (int i = 0; i < -share * std::numeric_limits<Number>::min_exponent10; ++i) power /= 10;
  return power;
}

inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// What a span of time does to a population that had no common ancestor before it.
struct Passage {
  Real merged = 0;    ///< the probability that it has one now
  Real log_left = 0;  ///< ln of the probability that it has none

  /// From the weights of both outcomes, so that each keeps its digits however close the other is to 1.
  static Passage between(Real merged, Real left);

  void append(const Passage& next);
};

/// The power of ten that divides a range into more than 200 bins and at most 2000.
double bin_for(Real t_max);

class LawBuilder {
 public:
  /// A positive probability below `smallest` has lost its digits.
  LawBuilder(const ExactRange& range, Real smallest);

  /// Refuses to go past the limit on the number of bins.
  void add(const Passage& bin, double mean_offspring = unknown);

  /// For a solver that goes a generation at a time, whatever the bins.
  void add_generation(const Passage& generation, double mean_offspring);

  [[nodiscard]] bool complete() const;
  [[nodiscard]] int bins() const { return static_cast<int>(law_.log10_p.size()); }
  [[nodiscard]] double depth() const;  ///< at the end of the last bin
  /// At its start.
  [[nodiscard]] double last_depth() const { return bins() == 0 ? 0 : -law_.log10_survival.back(); }

  ExactLaw finish(Real mean, Real decay_rate);

 private:
  ExactRange range_;
  Real smallest_;
  Passage so_far_;
  Passage open_bin_;
  int generations_ = 0;  ///< in the open bin
  ExactLaw law_;
};

}  // namespace exact
}  // namespace morantail
