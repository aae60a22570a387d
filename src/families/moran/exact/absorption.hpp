#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "families/exact/law.hpp"

/// How long an absorbing Markov chain lives, by elimination, which takes no longer for a slow chain.
namespace morantail::exact {

/// The transitions from one state.
struct Transitions {
  int first = 0;
  std::vector<Real> to{};  ///< the states from `first` on
  Real exit = 1;           ///< the probability of absorption
};

struct Absorption {
  std::vector<Real> visits;   ///< expected, to each state, the start included
  Real decay_rate = unknown;  ///< −ln of the largest eigenvalue among the states that can be reached
};

/// `spend` is told of the multiplications done, and returns false to give up.
std::optional<Absorption> absorb(const std::vector<Transitions>& chain, const std::vector<Real>& start,
                                 const std::function<bool(double)>& spend);

}  // namespace morantail::exact
