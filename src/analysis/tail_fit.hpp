#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "analysis/jackknife.hpp"

/// δ in P(T ≥ t) ~ δ^t. The error of ln P(T ≥ t) grows like a random walk, so the best slope over a window is
/// the one between its ends; a least-squares line would be noisier.
namespace morantail {

/// The times at which the tail is examined: evenly spaced from about `first` to exactly `last`, by a multiple
/// of the period with which `counts` is sampled. Empty if too few fit.
std::vector<int> tail_nodes(int first, int last, const std::vector<double>& counts);

struct TailFit {
  Jackknifed log_delta;
  int from = 0;
  int to = 0;
};

/// Finds the longest stretch at the end of the nodes where the slope is constant within its errors, and fits
/// the later part of it. Empty if there is no such stretch.
std::optional<TailFit> fit_tail(const std::vector<int>& nodes, const std::map<int, Jackknifed>& log_survival);

}  // namespace morantail
