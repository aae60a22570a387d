#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace morantail {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Estimate {
  double value = not_a_number;
  double error = not_a_number;  ///< one standard error
};

/// A function of time with its standard errors. Entry i is for t = i + 1.
struct Curve {
  std::vector<double> value;
  std::vector<double> error;
};

/// What a run has found. The curves are empty until it has measured something.
struct Result {
  Curve log10_p;  ///< NaN if never sampled, −inf if known to be impossible
  Curve log10_survival;
  Curve log10_cdf;
  Curve mean_offspring;                        ///< empty for a user's own process
  std::vector<std::array<double, 2>> scatter;  ///< (T, mean U)
  Estimate mean;
  Estimate delta;
  int fit_from = 0;  ///< δ is fitted on fit_from … fit_to; both 0 if it is not fitted
  int fit_to = 0;
  double precision = not_a_number;
  std::vector<std::string> problems;  ///< why the result is not converged, one line each
  std::vector<std::string> notes;     ///< what else its reader should know, such as why δ is NaN

  [[nodiscard]] bool converged() const { return problems.empty(); }
  [[nodiscard]] int t_max() const { return static_cast<int>(log10_p.value.size()); }
};

/// How well the Markov chains mixed. Vectors run over the K rungs, and are empty where they don't apply.
struct Diagnostics {
  std::int64_t sweeps = 0;                    ///< measured, on each ladder
  std::array<std::int64_t, 2> round_trips{};  ///< from the median to the left end, and to the right end
  std::vector<double> swap_acceptance;        ///< K − 1
  std::vector<double> move_acceptance;
  std::vector<double> autocorrelation_time;  ///< of W, in sweeps
  std::vector<std::int64_t> moves_per_sweep;
  std::vector<std::array<double, 3>> redraw_counts;  ///< parent, offspring, survivors
  std::vector<std::int64_t> tuning_moves;            ///< moves of the trace that came before the measurement
  std::vector<std::int64_t> trace_move;              ///< n move numbers, from 0, ever further apart
  std::vector<std::vector<int>> trace;               ///< K × n: W after that many moves; 0 if not made yet
};

}  // namespace morantail
