#pragma once

#include <span>
#include <vector>

#include "tuning/scout.hpp"

/// What is learnt from the scouts' censuses.
namespace morantail {

using Censuses = std::span<const Census>;

/// By stop, ln of the probability of getting there in a class with `bands` from `fewest` to `most`: the mean
/// over the parties. It is −inf where no walker got.
std::vector<double> log_probability(Censuses parties, int stops, int fewest, int most);

/// Fills in the guides, bands and bonuses of a guidance that has its stops. With `bands` of 1, classes are
/// told apart by their guide alone.
void learn_bonuses(Guidance& guidance, Censuses parties, int bands);

/// True if two halves of the parties agree that the guide's classes differ much in their prospects.
bool guide_is_useful(Censuses parties);

}  // namespace morantail
