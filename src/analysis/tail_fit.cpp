#include "analysis/tail_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr int most_intervals = 12;
constexpr int fewest_intervals = 3;

/// A bend of this many standard errors rules a stretch out. Several are tried, with errors that are noisy
/// themselves, and a straight tail must hardly ever be refused.
constexpr double significant = 4.5;

int period_of(const std::vector<double>& counts, int first, int last) {
  int period = 0;
  int previous = 0;
  for (int t = first; t <= last; ++t) {
    if (counts[t] == 0) continue;
    if (previous > 0) period = std::gcd(period, t - previous);
    previous = t;
  }
  return std::max(period, 1);
}

Jackknifed slope(const std::map<int, Jackknifed>& log_survival, int from, int to) {
  return 1.0 / (to - from) * (log_survival.at(to) - log_survival.at(from));
}

/// True if no inner node splits nodes[first …] into two parts of different slope.
bool is_straight(const std::vector<int>& nodes, int first, const std::map<int, Jackknifed>& log_survival) {
  return std::all_of(nodes.begin() + first + 1, nodes.end() - 1, [&](int middle) {
    const Jackknifed bend =
        slope(log_survival, nodes[first], middle) - slope(log_survival, middle, nodes.back());
    return std::abs(bend.value) <= significant * bend.error();
  });
}

}  // namespace

std::vector<int> tail_nodes(int first, int last, const std::vector<double>& counts) {
  if (last <= first) return {};
  const int period = period_of(counts, first, last);
  const int periods = (last - first) / period;
  const int intervals = std::min(periods, most_intervals);
  if (intervals < fewest_intervals) return {};
  std::vector<int> nodes;
  for (int i = intervals; i >= 0; --i) nodes.push_back(last - i * periods / intervals * period);
  return nodes;
}

std::optional<TailFit> fit_tail(const std::vector<int>& nodes,
                                const std::map<int, Jackknifed>& log_survival) {
  const int intervals = length(nodes) - 1;
  for (int first = intervals / 12; intervals - first >= fewest_intervals; ++first) {
    if (!is_straight(nodes, first, log_survival)) continue;
    // A transient just too small to see in the first third has died away in the other two.
    const int from = nodes[first + (intervals - first + 2) / 3];
    return TailFit{slope(log_survival, from, nodes.back()), from, nodes.back()};
  }
  return std::nullopt;
}

}  // namespace morantail
