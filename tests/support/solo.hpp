#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <functional>
#include <utility>

#include "base/numeric.hpp"
#include "families/moran/moran.hpp"
#include "measure/sampler.hpp"
#include "parallel/crew.hpp"
#include "support/saved.hpp"
#include "support/statistics.hpp"
#include "support/truth.hpp"

/// Running a sampler in this process alone, and judging what it finds.
namespace morantail::test {

inline constexpr std::int64_t long_segment = std::int64_t{1} << 40;

inline bool never_interrupt() { return false; }

/// A crew of one.
struct Solo {
  explicit Solo(const std::function<Worker(const Team&)>& make_worker)
      : crew(team, [&](const Bytes& /*job*/) { return make_worker(team); }) {
    crew.hire({});
  }

  Team team;
  Crew crew;
};

inline Findings finish(Sampler& sampler) {
  while (!sampler.finished()) sampler.advance(long_segment);
  return sampler.findings();
}

/// Everything that was measured, and what was made of it, bit by bit.
inline Record bits_of(const Findings& found) {
  const Result& result = found.result;
  const Diagnostics& mixing = found.diagnostics;
  Evidence evidence = found.evidence;
  Record bits = saved(evidence);
  const Bytes packed =
      pack(result.log10_p.value, result.log10_p.error, result.mean.value, result.delta.value, result.problems,
           mixing.round_trips, mixing.swap_acceptance, mixing.move_acceptance, mixing.moves_per_sweep,
           mixing.tuning_moves, mixing.trace);
  bits["result"] = std::vector<std::uint64_t>(packed.begin(), packed.end());
  return bits;
}

/// Compares the entries whose error is at most `largest_error`, and wants at least `fewest` of them. The
/// others rest on too few histories for their errors to be normal. `exact` is by t.
inline void expect_agreement(const Curve& curve, const std::vector<double>& exact, double largest_error,
                             int fewest) {
  const double limit = z_limit(length(curve.value), BlockSeries::fewest);
  int compared = 0;
  for (int t = 1; t <= length(curve.value); ++t) {
    const double error = curve.error[t - 1];
    if (!(error <= largest_error) || std::isnan(exact[t])) continue;
    ++compared;
    if (curve.value[t - 1] == exact[t]) continue;
    EXPECT_NEAR(curve.value[t - 1], exact[t], limit * error + 1e-12) << "t = " << t;
  }
  EXPECT_GE(compared, fewest);
}

/// The three probabilities and the mean of U, at `fewest` times or more, each known to 12% or better.
inline void expect_agreement(const Result& result, const Truth& truth, int fewest) {
  ASSERT_EQ(result.bins(), truth.t_max());
  std::vector<double> p(truth.p.size());
  std::vector<double> survival(p.size());
  std::vector<double> cdf(p.size());
  double later = 0;
  double earlier = 0;
  for (int t = 1, back = length(p) - 1; back >= 1; ++t, --back) {
    p[t] = std::log10(truth.p[t]);
    cdf[t] = std::log10(earlier += truth.p[t]);
    survival[back] = std::log10(later += truth.p[back]);
  }
  constexpr double largest_error = 0.05;
  expect_agreement(result.log10_p, p, largest_error, fewest);
  expect_agreement(result.log10_survival, survival, largest_error, fewest);
  expect_agreement(result.log10_cdf, cdf, largest_error, fewest);
  if (result.recorded.value.empty()) return;
  std::vector<double> offspring = truth.mean_offspring;
  for (int t = 1; t <= result.bins(); ++t) {
    if (!(result.log10_p.error[t - 1] <= largest_error)) offspring[t] = not_a_number;
  }
  expect_agreement(result.recorded, offspring, infinity, fewest / 2);
}

inline void expect_agreement(Estimate estimate, double exact, double largest_error) {
  EXPECT_LE(estimate.error, largest_error);
  EXPECT_NEAR(estimate.value, exact, z_limit(1, BlockSeries::fewest) * estimate.error);
}

}  // namespace morantail::test
