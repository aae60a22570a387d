#include "analysis/agreement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"

namespace morantail {
namespace {

constexpr double significant_difference = 5.5;  // standard errors, among many pairs of runs
/// In log10: about 75 independent counts, enough for the logarithm to be normal.
constexpr double usable_error = 0.05;

struct Run {
  const std::string& name;
  const Evidence& evidence;
  Result result;
};

/// The last bin at which a run speaks for P(T ≥ t). Simple sampling may have a range far past what it saw.
int right_reach(const Run& run) {
  const bool is_simple = run.evidence.theta == std::vector{infinity};
  int t = run.evidence.right_end;
  while (is_simple && t > 1 && !(run.result.log10_survival.error[t - 1] <= usable_error)) --t;
  return t;
}

/// The first bin at which a run speaks for P(T ≤ t), or one past its last.
int left_reach(const Run& run) {
  if (run.evidence.left_end > 0) return run.evidence.left_end;
  const Curve& cdf = run.result.log10_cdf;
  int t = 1;
  while (t <= run.result.bins() && !(cdf.value[t - 1] > -infinity && cdf.error[t - 1] <= usable_error)) ++t;
  return t;
}

void compare(const Run& a, const Run& b, Curve Result::*tail, int t, std::vector<std::string>& problems) {
  if (&a == &b || t > std::min(a.result.bins(), b.result.bins())) return;
  const Curve& x = a.result.*tail;
  const Curve& y = b.result.*tail;
  constexpr double rounding = 1e-12;  // the only error of what is certain
  const double difference =
      std::abs(x.value[t - 1] - y.value[t - 1]) / (std::hypot(x.error[t - 1], y.error[t - 1]) + rounding);
  if (difference <= significant_difference) return;
  const std::string event =
      fmt::format("P(T {} {})", tail == &Result::log10_cdf ? "<=" : ">=", a.result.axis.edge(t));
  problems.push_back(
      std::isnan(difference)
          ? fmt::format("{} and {} can't be compared: one has no estimate of {}.", a.name, b.name, event)
          : fmt::format("{} and {} disagree on {} by {:.1f} standard errors.", a.name, b.name, event,
                        difference));
}

}  // namespace

std::vector<std::string> disagreements(const std::vector<std::string>& names,
                                       const std::vector<Evidence>& runs, const Support& support) {
  std::vector<Run> all;
  all.reserve(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) all.push_back({names[i], runs[i], analyse(runs[i], support)});
  const Run& deepest = all[deepest_of(runs)];
  const Run& leftmost = *std::ranges::min_element(all, {}, left_reach);
  std::vector<std::string> problems;
  for (const Run& run : all) {
    compare(run, deepest, &Result::log10_survival, std::min(right_reach(run), right_reach(deepest)),
            problems);
    compare(run, leftmost, &Result::log10_cdf, left_reach(run), problems);
  }
  return problems;
}

}  // namespace morantail
