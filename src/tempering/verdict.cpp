#include "tempering/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "analysis/mixing.hpp"
#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr std::int64_t fewest_swaps = 5;  // one or two could be luck
constexpr double shortest_block = 4;      // in autocorrelation times of W
/// From n roots the variance of ln P is about 1/n. Blocks that claim less than this part of it are too short
/// for the largest trees. An ordinary run has 0.5 to 1.5, and 40 roots by the time that it has its round
/// trips.
constexpr double explained_variance = 0.5;
constexpr double fewest_roots = 25;
constexpr double ample_roots = 200;  // three trees in a block, which is then longer than they are

double rate(std::int64_t successes, std::int64_t tries) {
  return tries > 0 ? static_cast<double>(successes) / static_cast<double>(tries) : not_a_number;
}

void check_overlap(const Snapshot& run, std::vector<std::string>& problems) {
  const Measurements& measured = run.measurements;
  const std::vector<double>& theta = run.plan().ladder.temperatures;
  for (int rung = 0; rung < length(measured.rest.swaps_made); ++rung) {
    const std::int64_t made = measured.rest.swaps_made[rung];
    if (made >= fewest_swaps || 10 * made >= measured.rest.swaps_tried[rung]) continue;
    problems.push_back(fmt::format(
        "Rungs {} and {} (Θ = {:g} and Θ = {:g}) don't overlap enough: {} of {} swaps were accepted.", rung,
        rung + 1, theta[rung], theta[rung + 1], made, measured.rest.swaps_tried[rung]));
  }
}

void check_round_trips(const Snapshot& run, std::vector<std::string>& problems) {
  const double share = run.share_of_trips(trusted_trips);
  if (share >= 1) return;
  problems.push_back(
      share == 0
          ? "No configuration has made a round trip between the median and an end of the range."
          : fmt::format(
                "Too few round trips between the median and an end of the range: run {:.1f} times as long.",
                std::ceil(10 / share) / 10));
}

void check_block_length(const Snapshot& run, const Diagnostics& diagnostics,
                        std::vector<std::string>& problems) {
  const std::vector<double>& times = diagnostics.autocorrelation_time;
  const auto slowest = std::max_element(times.begin(), times.end());
  const std::int64_t block = run.measurements.blocks.block_length();
  if (!(static_cast<double>(block) < shortest_block * *slowest)) return;
  problems.push_back(
      fmt::format("Blocks of {} sweeps are too short for the autocorrelation time of rung {}, {:.2g} sweeps.",
                  block, slowest - times.begin(), *slowest));
}

/// Each first row is an independent try at the right end, and each excursion from home one at the left. If a
/// few of them carry an end, no error bar there means anything, however well the chains mix within them.
/// `error` is that of ln P at the end.
void check_bunches(const Snapshot& run, bool right, double error, std::vector<std::string>& problems) {
  const auto end = static_cast<std::size_t>(right);
  Bunches bunches = run.measurements.rest.bunches[end];
  for (const Walker& walker : run.walkers) bunches.add(walker.excursion.visits[end]);
  if (!(bunches.number() < std::clamp(explained_variance / (error * error), fewest_roots, ample_roots)))
    return;
  problems.push_back(
      right ? fmt::format(
                  "The end of the range rests on only {:.0f} independent starts, too few for its error bar: "
                  "rarer starts may decide it. Run longer, or give the process a guide.",
                  bunches.number())
            : fmt::format("The left end rests on only {:.0f} independent excursions, too few for its error "
                          "bar. Run longer.",
                          bunches.number()));
}

void check_cold_start(const Snapshot& run, std::vector<std::string>& problems) {
  constexpr int warm_ups = 4;  // an ordinary run is that long anyway
  if (run.measurements.sweeps() >= warm_ups * run.setup().cold_sweeps) return;
  problems.push_back(
      fmt::format("Histories with rare draws held their walkers for {} sweeps. Run {} times as many.",
                  run.setup().cold_sweeps, warm_ups));
}

/// Proposals of rare draws get down a cliff at once. Ordinary histories get down by luck alone, and may count
/// for more, so luck must have had its chances.
void check_cliffs(const Result& result, const Evidence& evidence, int shortest_ordinary,
                  std::vector<std::string>& problems) {
  constexpr double least_drop = 3;  // in powers of ten; the weights lead down anything less
  constexpr double chances = 200;   // successive histories are alike, so that is about ten tries
  const Histogram counts = pooled_counts(evidence.total().counts);
  for (int bin = result.bins() - 1; bin >= evidence.left_end; --bin) {
    if (result.axis.edge(bin) < shortest_ordinary) return;
    const double drop = result.log10_p.value[bin] - result.log10_cdf.value[bin - 1];
    const double had = static_cast<double>(counts[bin + 1]) * std::pow(10, -drop);
    if (!(drop > least_drop && had < chances)) continue;
    problems.push_back(
        fmt::format("P falls by {:.1f} powers of ten from t = {:g} to {:g}. Histories without a rare family "
                    "may count there, and have had too few chances: run {:.2g} times as long.",
                    drop, result.axis.edge(bin + 1), result.axis.edge(bin), std::ceil(chances / had)));
    return;
  }
}

/// A result that is too high fails its other checks; only one that misses something can look sound.
void check_scouts(const Snapshot& run, const Result& result, std::vector<std::string>& problems) {
  constexpr double doubt = 3;  // in powers of ten, as a sighting has it
  for (const auto& [score, log_depth, right] : run.setup().sightings) {
    const int bin = right ? result.axis.bin_of(score) : std::max(result.axis.bin_of(score), 1);
    if (bin < 1 || bin > result.bins()) continue;
    const Curve& tail = right ? result.log10_survival : result.log10_cdf;
    const double decades = -log_depth / std::numbers::ln10 - doubt - tail.value[bin - 1];
    if (!(decades > 3 * tail.error[bin - 1])) continue;
    problems.push_back(
        fmt::format("The scouts found P(T {} {:g}) to be higher, by a factor of {:.2g} at least, so the "
                    "chains miss a kind of history. "
                    "Give the process a guide that tells it apart, and declare its rare draws with "
                    "row.chance() or row.choice().",
                    right ? ">=" : "<=", result.axis.edge(bin), std::pow(10, decades)));
    return;
  }
}

}  // namespace

Diagnostics diagnose(const Snapshot& run, const Evidence& evidence) {
  const Measurements& measured = run.measurements;
  Diagnostics diagnostics;
  diagnostics.sweeps = measured.sweeps();
  diagnostics.round_trips = measured.round_trips;
  diagnostics.moves_per_sweep = run.plan().moves;
  diagnostics.redraw_counts = run.plan().redraw_counts;
  for (std::array<double, 3>& counts : diagnostics.redraw_counts) {
    for (double& count : counts) count = std::round(count);
  }
  for (int rung = 0; rung < length(measured.rest.swaps_made); ++rung) {
    diagnostics.swap_acceptance.push_back(
        rate(measured.rest.swaps_made[rung], measured.rest.swaps_tried[rung]));
  }
  diagnostics.autocorrelation_time = autocorrelation_times(evidence);
  for (int rung = 0; rung < length(measured.rest.usage); ++rung) {
    const Usage& usage = measured.rest.usage[rung];
    diagnostics.move_acceptance.push_back(
        rate(std::accumulate(usage.accepted.begin(), usage.accepted.end(), std::int64_t{0}), usage.moves()));
    diagnostics.autocorrelation_time[rung] /= rate(usage.moves(), measured.sweeps() * run.plan().ladders);
  }
  run.trace.copy_to(diagnostics);
  return diagnostics;
}

std::vector<std::string> mixing_problems(const Snapshot& run, const Diagnostics& diagnostics) {
  std::vector<std::string> problems;
  check_overlap(run, problems);
  problems.insert(problems.end(), run.setup().problems.begin(), run.setup().problems.end());
  if (!run.is_measuring()) {
    problems.emplace_back("The chains have not yet forgotten their start. Run longer.");
    return problems;
  }
  check_round_trips(run, problems);
  check_block_length(run, diagnostics, problems);
  return problems;
}

std::vector<std::string> coverage_problems(const Snapshot& run, const Result& result,
                                           const Evidence& evidence, const Support& support) {
  std::vector<std::string> problems;
  if (!run.is_measuring() || result.bins() == 0) return problems;
  const Plan& plan = run.plan();
  if (!plan.redraws() && plan.edit_share < 1 && plan.gauge.right_end > plan.gauge.home) {
    check_bunches(run, true, result.log10_survival.error[evidence.right_end - 1] * std::numbers::ln10,
                  problems);
  }
  if (evidence.left_end > 0 && plan.gauge.left_end < plan.gauge.home) {
    check_bunches(run, false, result.log10_cdf.error[evidence.left_end - 1] * std::numbers::ln10, problems);
    if (support.shortest_ordinary) check_cliffs(result, evidence, *support.shortest_ordinary, problems);
  }
  check_cold_start(run, problems);
  check_scouts(run, result, problems);
  return problems;
}

std::optional<std::string> describe_gaps(const Result& result) {
  std::vector<int> empty;
  std::size_t inside = 0;
  bool begun = false;
  for (int bin = 1; bin <= result.bins(); ++bin) {
    const double value = result.log10_p.value[bin - 1];
    if (std::isnan(value) && begun) empty.push_back(bin);
    if (std::isfinite(value)) begun = true;
    if (std::isfinite(result.log10_survival.value[bin - 1])) inside = empty.size();
  }
  if (inside == 0) return std::nullopt;
  const std::string first = fmt::format("t = {:.15g}", result.axis.edge(empty.front()));
  return inside == 1
             ? fmt::format(
                   "The bin at {} was never sampled: it is impossible, or far rarer than its neighbours.",
                   first)
             : fmt::format(
                   "{} bins inside the range were never sampled, the first at {}: they are impossible, or "
                   "too rare for a run of this length.",
                   inside, first);
}

}  // namespace morantail
