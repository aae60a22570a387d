#pragma once

#include <map>
#include <optional>
#include <vector>

#include "analysis/jackknife.hpp"
#include "process/kernel.hpp"

/// δ in P(T ≥ t) ~ δ^t. The error of ln P(T ≥ t) grows like a random walk, so it is the slopes between nodes
/// that are independent, and those are fitted. A least-squares line through the values would be noisier.
namespace morantail {

/// The times at which the tail is examined: evenly spaced from about `first` to exactly `last`, by a multiple
/// of the period with which `counts` is sampled. Empty if too few fit.
std::vector<int> tail_nodes(int first, int last, const std::vector<double>& counts);

struct TailFit {
  Jackknifed log_delta;
  int from = 0;
  int to = 0;
};

/// Fits the slopes as ln δ plus a transient that dies exponentially. A transient too small to see at the end
/// of the range can still exceed the error of δ; this way it is taken out, and the doubt about its rate is
/// part of the error. Empty unless the end of the range falls, is straight within its errors, and has
/// stopped bending. The support says which slower bends must be allowed for.
std::optional<TailFit> fit_tail(const std::vector<int>& nodes, const std::map<int, Jackknifed>& log_survival,
                                const Support& support);

}  // namespace morantail
