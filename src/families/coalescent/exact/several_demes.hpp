#pragma once

#include <span>

#include "families/coalescent/coalescent.hpp"
#include "families/exact/law.hpp"
#include "process/kernel.hpp"

/// What the chain of the lineages' demes tells of a coalescent in any demography.
namespace morantail {

/// The limits of the solver. The states allow 6 lineages in 10 demes, and 37 in 3.
inline constexpr int most_exact_states = 10'000;
inline constexpr int most_exact_demes = 50;
inline constexpr int most_scattered_lineages = 100;

/// The law of `tmrca`, for a sample within those limits.
ExactLaw solve_in_bins(const Coalescent& model, const ExactRange& range, const Poll& poll = keep_going);

/// `bin: auto` for a range, whose own `bin` is not read.
double automatic_bin(const Coalescent& model, const ExactRange& range, const Poll& poll = keep_going);

/// For any sample and observable, from the laws of pairs. It stops after a fraction of a second's work, which
/// only scores of demes take; the bounds that are not known by then say nothing.
Bounds bounds_from_pairs(const Coalescent& model, std::span<const double> values);

}  // namespace morantail
