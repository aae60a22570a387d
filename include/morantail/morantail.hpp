#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "morantail/detail/simulator.hpp"
#include "morantail/error.hpp"
#include "morantail/process.hpp"

/// The distribution of the stopping time of any Process, far into its tails. docs/library.md has an example.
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
};

/// Entry i of each vector is for t = i + 1, and NaN if that time was never seen. Errors are standard errors.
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
};

namespace detail {

/// `communicator` points to an MPI_Comm, or is null.
Distribution run(const SimulatorFactory& simulators, const Options& options, const void* communicator);

}  // namespace detail

/// Tunes, samples and writes the file, as `morantail run` does, or resumes the file if it is unfinished.
///
/// Under an MPI launcher every rank must make this call, and each gets the same result or the same exception:
/// InputError for bad options, and std::runtime_error for any other failure. MPI is started if nobody has
/// done so. To use only some ranks, see morantail/mpi.hpp.
template <Process P>
Distribution run(P process, const Options& options) {
  return detail::run(detail::simulators_of(std::move(process)), options, nullptr);
}

}  // namespace morantail
