#include "analysis/bounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace morantail {
namespace {

/// Tails are smooth enough for so many places on each of two scales, and each place costs the model work.
constexpr int places = 24;

/// In powers of ten, how far an estimate may be off by luck. One that rests on a few histories is far from
/// normal. The hundredth is for a tail so close to 1 that no history was seen outside it, whose error is 0.
double allowance(double error) { return 5 * error + (error < 0.1 ? 0.01 : 2); }

/// By their numbers from 0: evenly spread, and ever denser toward the first.
std::vector<int> edges_to_check(int bins) {
  std::vector<int> edges;
  for (int i = 0; i <= places; ++i)
    edges.insert(edges.end(),
                 {(bins - 1) * i / places, static_cast<int>(std::pow(bins, 1.0 * i / places)) - 1});
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

}  // namespace

std::optional<std::string> broken_bound(const Result& result, const Support& support) {
  if (!support.bounds || result.bins() == 0) return {};
  const std::vector<int> edges = edges_to_check(result.bins());
  std::vector<double> values(edges.size());
  std::ranges::transform(edges, values.begin(), [&](int edge) { return result.axis.edge(edge); });
  const Bounds bounds = support.bounds(values);
  double worst = 0;
  std::optional<std::string> problem;
  const auto compare = [&](const Curve& tail, int bin, const char* relation, double value, double lower,
                           double upper) {
    const double found = tail.value[bin];
    const double nearest =
        std::fmax(lower / std::numbers::ln10, std::fmin(found, upper / std::numbers::ln10));
    const double excess = std::abs(found - nearest) - allowance(tail.error[bin]);
    if (!(excess > worst)) return;
    worst = excess;
    problem = fmt::format(
        "log10 P(X {} {:g}) came out as {:.2f} +/- {:.2f}, but is proven to be at {} {:.2f}. {}", relation,
        value, found, tail.error[bin], found < nearest ? "least" : "most", nearest, bounds.cause);
  };
  const auto complement = [](double log_p) { return std::log(-std::expm1(log_p)); };
  for (int i = 0; i < length(edges); ++i) {
    compare(result.log10_survival, edges[i], ">", values[i], bounds.lower[i], bounds.upper[i]);
    if (edges[i] > 0)
      compare(result.log10_cdf, edges[i] - 1, "<=", values[i], complement(bounds.upper[i]),
              complement(bounds.lower[i]));
  }
  return problem;
}

}  // namespace morantail
