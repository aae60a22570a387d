#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "morantail/detail/simulator.hpp"

/// The one door through which a process reaches the samplers, be it ours or a user's.
namespace morantail {

/// ln of a lower and of an upper bound on P(X > value), for each of some values.
struct Bounds {
  std::vector<double> lower;
  std::vector<double> upper;
  std::string cause{};  ///< what to tell a user whose run lies outside them
};

/// Which values are possible at all, as far as counting can tell. The default claims nothing.
struct Support {
  int shortest = 1;              ///< no history has fewer steps
  std::optional<int> longest{};  ///< none has more
  bool endless = false;          ///< every history has a longer one
  double settled = 0;            ///< the rules no longer change once the observable is past this
  /// Of a score: it lies in or above the bin that holds this, and is reported from there.
  std::optional<double> lowest{};
  bool counts_generations = false;  ///< the score does, and so gets bins of 1 wherever they fit
  /// The typical size, in ln P, of a transient that may fade too slowly to be told from the tail itself.
  double lingering = 0;
  bool power_law_factor = false;  ///< the tail may fall as t^β δ^t
  /// Where rare draws are known to end histories sooner: the fewest steps without them.
  std::optional<int> shortest_ordinary{};
  /// Proven ones, for values in increasing order. Only the verdict may read them.
  std::function<Bounds(std::span<const double> values)> bounds{};
};

/// A quantity that a process sums over its steps. Its mean is reported given the observable.
struct Recorder {
  std::string name;
  int terms_per_step = 1;
};

/// The process as a function of an array of uniform numbers, for the paper's move.
struct ArrayForm {
  std::array<int, 3> layout{};  ///< the entries of a row, in three classes
  /// Makes a function that simulates rows from the start.
  std::function<std::function<detail::LegEnd(std::span<const double> xi)>()> make{};
};

/// One of a row's first numbers lies within 2^−bits of 0 or of 1.
struct RareDraw {
  int position = 0;
  bool high = false;
  int bits = 0;
};

struct Kernel {
  /// Says how rows become histories, generator included. A change to either needs a new name, with the old
  /// kernel kept for the checkpoints that bear the old one.
  std::string name;
  detail::SimulatorFactory simulators;
  Support support{};
  std::optional<Recorder> recorder{};
  ArrayForm array_form{};
  int draws = 4;  ///< how many of a row's first numbers may decide something rare undeclared
  std::vector<RareDraw> rare_draws{};  ///< those that are known to; they only make the search quicker
  bool unknown = false;  ///< nothing is known of its ways into a tail, so the heated scouts look for them
};

/// A process that gains a score is another process, whatever its name. `stored` is the kernel's name in a
/// file: the first kernels draw a normal number from two uniform ones, and their histories replay only that
/// way.
inline Kernel user_kernel(detail::SimulatorFactory simulators, const std::string& stored = "") {
  const std::string kind = simulators.is_function() ? "function" : simulators.scored ? "scored" : "user";
  const std::array laws{"", "-normal", "-exponential"};
  const std::string law = laws.at(static_cast<std::size_t>(simulators.numbers));
  simulators.box_muller = stored == kind + law + "/splitmix64";
  const std::string name = simulators.box_muller ? stored : kind + law + "-2/splitmix64";
  return {.name = name,
          .simulators = std::move(simulators),
          .support = {.power_law_factor = true},
          .unknown = true};
}

}  // namespace morantail
