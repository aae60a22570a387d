#include "analysis/pool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/weigh.hpp"
#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

constexpr int most_scatter = 8192;  // points; about twice what one run keeps

/// The last edge that a run can speak for. Simple sampling may have a range that goes far past what it saw.
double reach_of(const Evidence& run) {
  const auto unbiased = [](const std::vector<double>& log_weight) {
    return std::ranges::all_of(log_weight, [](double value) { return value == 0; });
  };
  int reach = run.axis.bins + 1;
  if (!std::ranges::all_of(run.log_weight, unbiased)) return run.axis.edge(reach);
  const Histogram counts = pooled_counts(run.total().counts);
  while (reach > 0 && counts[reach] == 0) --reach;
  return run.axis.edge(reach);
}

bool ends_before(const Evidence& run, int bins) { return run.axis.bins < bins && !run.open_ended; }

/// The blocks of `run` that fall into the b-th of `parts` equal parts of it.
std::pair<int, int> blocks_in(const Evidence& run, int b, int parts) {
  return {b * length(run.blocks) / parts, (b + 1) * length(run.blocks) / parts};
}

void add_counts(Block& all, int bins, const Evidence& run, int b, int parts) {
  Block part{.counts = std::vector<Histogram>(run.theta.size())};
  for (auto [i, end] = blocks_in(run, b, parts); i < end; ++i) part += unpack<Block>(run.blocks[i]);
  if (ends_before(run, bins)) {
    for (Histogram& counts : part.counts) counts.resize(run.axis.bins + 1);
    part.recorded.resize(run.axis.bins + 1);
  }
  all.counts.insert(all.counts.end(), part.counts.begin(), part.counts.end());
  add_to(all.recorded, part.recorded);
}

void add_weighting(Weighting& all, const Evidence& run, int b, int parts) {
  Margins excess{{}, std::vector<double>(run.theta.size())};
  for (auto [i, end] = blocks_in(run, b, parts); i < end; ++i) {
    Part part = run.part(i);
    part.recorded.pop_back();
    part.offset.pop_back();
    excess += part.excess;
    add_to(all.recorded, part.recorded);
    add_to(all.offset, part.offset);
  }
  add_to(all.excess.in_bin, excess.in_bin);
  all.excess.on_rung.insert(all.excess.on_rung.end(), excess.on_rung.begin(), excess.on_rung.end());
}

void add_rungs(Evidence& all, const Evidence& run) {
  const bool shorter = ends_before(run, all.axis.bins);
  all.theta.insert(all.theta.end(), run.theta.begin(), run.theta.end());
  for (std::vector<double> log_weight : run.log_weight) {
    if (shorter) log_weight.pop_back();
    log_weight.resize(all.axis.bins + 2, shorter ? -infinity : 0);
    all.log_weight.push_back(std::move(log_weight));
  }
}

/// The deepest run gives its histories. Each other one fills the bins that are still empty, if there is room
/// for all that it would add: to take only its small ones would not be fair.
std::vector<Specimen> pooled_specimens(const std::vector<Evidence>& runs, const Axis& axis) {
  std::vector<Specimen> all;
  for (int turn = 0; turn <= length(runs); ++turn) {
    std::vector<Specimen> joined = runs[turn == 0 ? deepest_of(runs) : turn - 1].specimens;
    for (Specimen& specimen : joined) {
      specimen.drawer = axis.bin_of(specimen.score);
      specimen.ticket = turn;
    }
    std::erase_if(joined, [&](const Specimen& specimen) { return specimen.drawer > axis.bins; });
    std::ranges::stable_sort(joined, {}, &Specimen::drawer);
    add_specimens(joined, all);
    if (all.empty() || bytes_of(joined) <= limits::specimen_bytes) all = std::move(joined);
  }
  return all;
}

}  // namespace

std::size_t deepest_of(const std::vector<Evidence>& runs) {
  std::vector<double> reaches(runs.size());
  std::ranges::transform(runs, reaches.begin(), reach_of);
  return static_cast<std::size_t>(std::ranges::max_element(reaches) - reaches.begin());
}

std::vector<Evidence> aligned(std::vector<Evidence> runs) {
  Axis common = std::ranges::max_element(runs, {}, [](const Evidence& run) { return run.axis.width; })->axis;
  for (const Evidence& run : runs) {
    const double ratio = common.width / run.axis.width;
    if (std::abs(ratio - std::round(ratio)) > 1e-9 * ratio) {
      throw InputError(
          fmt::format("bins of width {} don't fit into bins of width {}; the runs need a range.bin "
                      "in common, or one that is a multiple of the other",
                      run.axis.width, common.width));
    }
    common.first = std::min(common.first, common.multiple_of(run.axis.edge(1)));
    common.scale = std::max(common.scale, run.axis.scale);
  }
  for (Evidence& run : runs) {
    common.bins = static_cast<int>(common.multiple_of(run.axis.edge(run.axis.bins + 1)) - common.first);
    if (common.bins < 1) throw InputError("one of the runs ends within the first bin of another");
    run = rebinned(std::move(run), common);
  }
  return runs;
}

Evidence pool(const std::vector<Evidence>& runs) {
  const Evidence& deepest = runs[deepest_of(runs)];
  Evidence all;
  all.axis = deepest.axis;
  all.right_end = deepest.right_end;
  all.specimens = pooled_specimens(runs, all.axis);
  all.open_ended = std::ranges::all_of(runs, &Evidence::open_ended);
  if (std::ranges::all_of(runs, [](const Evidence& run) { return run.recorder.has_value(); }))
    all.recorder = deepest.recorder;
  int parts = 0;
  for (const Evidence& run : runs) {
    if (run.left_end > 0 && (all.left_end == 0 || run.left_end < all.left_end)) all.left_end = run.left_end;
    parts = std::max(parts, std::min(length(run.blocks), BlockSeries::fewest));
    all.roots += run.roots;
    add_rungs(all, run);
    const int stride = length(run.scatter) * length(runs) / most_scatter + 1;
    // An odd stride keeps from landing on the same rungs all the time.
    for (int i = 0; all.recorder && i < length(run.scatter); i += stride | 1)
      all.scatter.push_back(run.scatter[i]);
  }
  const bool weighted =
      std::ranges::any_of(runs, [](const Evidence& run) { return !run.weightings.empty(); });
  all.weightings.resize(weighted ? parts : 0);
  for (int b = 0; b < parts; ++b) {
    Block block;
    for (const Evidence& run : runs) {
      add_counts(block, all.axis.bins, run, b, parts);
      if (weighted) add_weighting(all.weightings[b], run, b, parts);
    }
    all.blocks.push_back(pack(block));
  }
  return all;
}

}  // namespace morantail
