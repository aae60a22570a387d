#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "base/numeric.hpp"
#include "process/axis.hpp"

/// What an analysis gives.
namespace morantail {

struct Estimate {
  double value = not_a_number;
  double error = not_a_number;  ///< one standard error
};

/// A function of the observable with its standard errors. Entry i is for bin i + 1.
struct Curve {
  std::vector<double> value;
  std::vector<double> error;
};

/// What a run has found. The curves are empty until it has measured something.
struct Result {
  Axis axis;
  Curve log10_p;  ///< NaN if never sampled, −inf if known to be impossible
  Curve log10_survival;
  Curve log10_cdf;
  /// By block, log10 P of each bin without it, the overflow bin included. Empty where fixed weights by bin
  /// would give the same.
  std::vector<std::vector<double>> leave_one_out;

  std::string recorder;                        ///< empty if the process has none
  Curve recorded;                              ///< its mean for each term
  std::vector<std::array<double, 2>> scatter;  ///< single histories, as the observable and that mean

  Estimate mean;
  Estimate delta;
  Estimate decay_rate;  ///< −ln δ
  double fit_from = 0;  ///< δ is fitted on fit_from … fit_to; both 0 if it is not fitted
  double fit_to = 0;
  double rarest_start = not_a_number;
  double precision = not_a_number;
  std::vector<std::string> problems;  ///< why the result is not converged, one line each
  std::vector<std::string> notes;     ///< what else its reader should know, such as why δ is NaN

  [[nodiscard]] bool converged() const { return problems.empty(); }
  [[nodiscard]] int bins() const { return length(log10_p.value); }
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

  bool operator==(const Diagnostics&) const = default;
};

}  // namespace morantail
