#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "families/coalescent/coalescent.hpp"
#include "families/exact/law.hpp"

/// The exact law of the time to the common ancestor under a Λ-coalescent in one deme.
namespace morantail {

/// A standard coalescent, and the change of time that makes it a population's.
struct TimedCoalescent {
  int sample = 2;  ///< up to `limits::exact_lineages`
  /// The total rate at which k lineages become k − h + 1, for 2 ≤ h ≤ k.
  std::function<long double(int k, int h)> merger_rate;
  /// The integral of 1/(ploidy N(t)) between two times.
  std::function<double(double from, double to)> intensity;
  /// Increasing and finite. N(t) is smooth between them, and constant after the last.
  std::vector<double> epoch_ends{};
};

/// Nothing if two lineages can be in different demes. The observable is not read: this is for `tmrca`.
std::optional<TimedCoalescent> in_one_deme(const Coalescent& model);

/// Over bins of any width. `decay_rate` is that of the last epoch.
ExactLaw solve_in_bins(const TimedCoalescent& coalescent, const ExactRange& range,
                       const Poll& poll = keep_going);

/// `bin: auto` for a range, whose own `bin` is not read.
double automatic_bin(const TimedCoalescent& coalescent, const ExactRange& range,
                     const Poll& poll = keep_going);

}  // namespace morantail
