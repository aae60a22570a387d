#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "morantail/detail/simulator.hpp"
#include "morantail/error.hpp"
#include "morantail/process.hpp"

/// The distribution of any Process's stopping time or score, or of any Function, far into its tails.
/// docs/library.md has an example.
namespace morantail {

struct Options {
  /// Names the process in the file. A file resumes, and merges, only under the same name, so put the
  /// process's parameters into it.
  std::string name{};

  /// The HDF5 file. If empty, it is `output.path` of the settings, or else the name with ".h5".
  std::string output{};

  /// A configuration in YAML, without `model` and `scan`, such as "{range: {depth: 100}, seed: 1}".
  std::string settings{};

  /// Start afresh instead of resuming.
  bool overwrite = false;

  /// Receives warnings and other messages, on rank 0. The library prints nothing itself.
  std::function<void(const std::string&)> log{};
  /// Called on rank 0, a few times a second. The stage is "tuning" or "sampling", and the precision is NaN
  /// until it is known.
  std::function<void(std::string_view stage, double precision)> progress{};
};

/// Entry i of each vector is for the bin that ends at t[i], and NaN if that was never seen. Errors are
/// standard errors.
struct Distribution {
  bool finished = false;   ///< false after `stop.wall_time` or a signal; the same call then resumes
  bool converged = false;  ///< finished, and without `problems`; otherwise the numbers are not to be trusted
  std::vector<std::string> problems{};
  std::vector<std::string> notes{};

  std::vector<double> log10_p{};  ///< P(T = t)
  std::vector<double> log10_p_error{};
  std::vector<double> log10_survival{};  ///< P(T ≥ t)
  std::vector<double> log10_survival_error{};
  std::vector<double> log10_cdf{};  ///< P(T ≤ t)
  std::vector<double> log10_cdf_error{};

  double mean = 0;
  double mean_error = 0;
  double delta = 0;  ///< of a tail that falls as δ^t; NaN if it doesn't
  double delta_error = 0;
  double precision = 0;  ///< as reached, in the sense of `stop.precision`

  std::vector<double> t{};  ///< the upper edges of the bins; 1, 2, … for a stopping time
  double decay_rate = 0;    ///< −ln δ
  double decay_rate_error = 0;
  double rarest_start = 0;  ///< the rarest start of any kind that the run would probably have met
};

namespace detail {

/// `communicator` points to an MPI_Comm, or is null.
Distribution run(const SimulatorFactory& simulators, const Options& options, const void* communicator);

/// Calls `use` with each row of a stored history, once that is seen to replay to its score.
void replay_rows(const SimulatorFactory& simulators, const std::string& file, double score,
                 const std::function<void(Row&)>& use);

}  // namespace detail

/// Tunes, samples and writes the file, as `morantail run` does, or resumes the file if it is unfinished.
///
/// Under an MPI launcher every rank must make this call, and each gets the same result or the same exception:
/// InputError for bad options, and std::runtime_error for any other failure. MPI is started if nobody has
/// done so. To use only some ranks, see morantail/mpi.hpp.
template <class P>
Distribution run(P process, const Options& options) requires Process<P> || Function<P> {
  return detail::run(detail::simulators_of(std::move(process)), options, nullptr);
}

/// The states of a history in a result file, the start included: one whose score is `score`, or else the
/// nearest that is stored. It is a fair draw among the histories of its score. Throws InputError if the file
/// has none, or if they are not this process's.
template <Process P>
std::vector<typename P::State> replay(P process, const std::string& file, double score) {
  std::vector<typename P::State> states{process.start()};
  detail::replay_rows(detail::simulators_of(process), file, score, [&](Row& row) {
    typename P::State state = states.back();
    process.step(state, row);
    states.push_back(std::move(state));
  });
  return states;
}

/// The same for a function: its numbers.
template <Function F>
std::vector<double> replay(F function, const std::string& file, double score) requires(!Process<F>) {
  std::vector<double> xi;
  const detail::SimulatorFactory simulators = detail::simulators_of(std::move(function));
  detail::replay_rows(simulators, file, score,
                      [&](Row& row) { xi.push_back(detail::draw_number(simulators.numbers, row)); });
  return xi;
}

}  // namespace morantail
