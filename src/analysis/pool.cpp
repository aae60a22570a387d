#include "analysis/pool.hpp"

#include <algorithm>

#include "analysis/reconstruction.hpp"
#include "analysis/result.hpp"
#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr int most_scatter = 8192;

/// The last W that a run can speak for. Simple sampling may have a range that goes far past what it saw.
int reach_of(const Evidence& run) {
  const auto unbiased = [](const std::vector<double>& log_weight) {
    return std::ranges::all_of(log_weight, [](double value) { return value == 0; });
  };
  int reach = run.t_max + 1;
  if (!std::ranges::all_of(run.log_weight, unbiased)) return reach;
  const Histogram counts = pooled_counts(run.total());
  while (reach > 0 && counts[reach] == 0) --reach;
  return reach;
}

bool ends_before(const Evidence& run, int t_max) { return run.t_max < t_max && !run.open_ended; }

/// The blocks of `run` that fall into the b-th of `parts` equal parts of it.
Block part_of(const Evidence& run, int b, int parts, bool keep_overflow) {
  Block part{.counts = std::vector<Histogram>(run.theta.size()), .offspring = {}};
  const int blocks = length(run.blocks);
  for (int i = b * blocks / parts; i < (b + 1) * blocks / parts; ++i) {
    part += run.open_ended ? unpack<Block>(run.blocks[i]) : run.block(i);
  }
  if (keep_overflow || part.offspring.empty()) return part;
  for (Histogram& counts : part.counts) counts.pop_back();
  part.offspring.pop_back();
  return part;
}

void add_rungs(Evidence& all, const Evidence& run) {
  const bool shorter = ends_before(run, all.t_max);
  all.theta.insert(all.theta.end(), run.theta.begin(), run.theta.end());
  for (std::vector<double> log_weight : run.log_weight) {
    if (shorter) log_weight.pop_back();
    log_weight.resize(all.t_max + 2, shorter ? -infinity : 0);
    all.log_weight.push_back(std::move(log_weight));
  }
}

}  // namespace

std::size_t deepest_of(const std::vector<Evidence>& runs) {
  std::vector<int> reaches(runs.size());
  std::ranges::transform(runs, reaches.begin(), reach_of);
  return static_cast<std::size_t>(std::ranges::max_element(reaches) - reaches.begin());
}

Evidence pool(const std::vector<Evidence>& runs) {
  const Evidence& deepest = runs[deepest_of(runs)];
  Evidence all;
  all.t_max = deepest.t_max;
  all.right_end = deepest.right_end;
  all.families_per_generation = deepest.families_per_generation;
  all.open_ended = std::ranges::all_of(runs, &Evidence::open_ended);
  int parts = 0;
  for (const Evidence& run : runs) {
    if (run.left_end > 0 && (all.left_end == 0 || run.left_end < all.left_end)) all.left_end = run.left_end;
    parts = std::max(parts, std::min(length(run.blocks), BlockSeries::fewest));
    add_rungs(all, run);
    const int stride = length(run.scatter) * length(runs) / most_scatter + 1;
    // An odd stride keeps from landing on the same rungs all the time.
    for (int i = 0; i < length(run.scatter); i += stride | 1) all.scatter.push_back(run.scatter[i]);
  }
  for (int b = 0; b < parts; ++b) {
    Block block;
    for (const Evidence& run : runs) {
      const Block part = part_of(run, b, parts, !ends_before(run, all.t_max));
      block.counts.insert(block.counts.end(), part.counts.begin(), part.counts.end());
      add_to(block.offspring, part.offspring);
    }
    all.blocks.push_back(pack(block));
  }
  return all;
}

}  // namespace morantail
