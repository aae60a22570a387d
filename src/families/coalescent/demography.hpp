#pragma once

#include <limits>
#include <string>
#include <vector>

/// A resolved Demes model (Gower and others, 2022) as plain data. Times count generations before the present,
/// so everything starts at its larger time, and lasts for end_time ≤ t < start_time.
namespace morantail {

inline constexpr double forever = std::numeric_limits<double>::infinity();

enum class SizeFunction { constant, exponential, linear };

struct Epoch {
  double start_time = forever;
  double end_time = 0;
  double start_size = 1;
  double end_size = 1;
  SizeFunction size_function = SizeFunction::constant;  ///< constant exactly if the two sizes are equal
  bool operator==(const Epoch&) const = default;
};

/// The deme, by its index, that a proportion of another one's individuals come from.
struct Ancestry {
  int deme = 0;
  double proportion = 1;
  bool operator==(const Ancestry&) const = default;
};

struct Demography {
  struct Deme {
    std::string name;
    std::vector<Epoch> epochs;  ///< the oldest first
    std::vector<Ancestry> ancestors{};
    [[nodiscard]] double start_time() const { return epochs.front().start_time; }
    [[nodiscard]] double end_time() const { return epochs.back().end_time; }
    bool operator==(const Deme&) const = default;
  };

  /// Backward in time a lineage in `dest` moves to `source`, at `rate` per generation.
  struct Migration {
    int source = 0;
    int dest = 0;
    double rate = 0;
    double start_time = forever;
    double end_time = 0;
    [[nodiscard]] bool is_open(double time) const { return end_time <= time && time < start_time; }
    bool operator==(const Migration&) const = default;
  };

  struct Pulse {
    std::vector<Ancestry> sources;
    int dest = 0;
    double time = 0;
    bool operator==(const Pulse&) const = default;
  };

  std::vector<Deme> demes;  ///< ancestors come before their descendants
  std::vector<Migration> migrations{};
  std::vector<Pulse> pulses{};  ///< in the order in which they happen, forward in time
  bool operator==(const Demography&) const = default;
};

/// One deme of one size.
Demography constant_demography(double population);

/// The size at a time within the epoch.
double size_at(const Epoch& epoch, double time);

/// The integral of 1/N(t) from `time` to `time + span`, both within the epoch.
double intensity(const Epoch& epoch, double time, double span);

}  // namespace morantail
