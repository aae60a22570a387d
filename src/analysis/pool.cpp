#include "analysis/pool.hpp"

#include <algorithm>

#include "analysis/result.hpp"
#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr int most_scatter = 8192;

/// The blocks of `run` that fall into the b-th of `parts` equal parts of it.
Block part_of(const Evidence& run, int b, int parts, bool keep_overflow) {
  Block part{.counts = std::vector<Histogram>(run.theta.size()), .offspring = {}};
  const int blocks = length(run.blocks);
  for (int i = b * blocks / parts; i < (b + 1) * blocks / parts; ++i) part += run.block(i);
  if (keep_overflow || part.offspring.empty()) return part;
  for (Histogram& counts : part.counts) counts.pop_back();
  part.offspring.pop_back();
  return part;
}

void add_rungs(Evidence& all, const Evidence& run) {
  all.theta.insert(all.theta.end(), run.theta.begin(), run.theta.end());
  for (std::vector<double> log_weight : run.log_weight) {
    if (run.t_max < all.t_max) log_weight.pop_back();
    log_weight.resize(all.t_max + 2, -infinity);
    all.log_weight.push_back(std::move(log_weight));
  }
}

}  // namespace

Evidence pool(const std::vector<Evidence>& runs) {
  Evidence all;
  all.families_per_generation = runs.front().families_per_generation;
  int parts = 0;
  for (const Evidence& run : runs) {
    all.t_max = std::max(all.t_max, run.t_max);
    all.right_end = std::max(all.right_end, run.right_end);
    if (run.left_end > 0 && (all.left_end == 0 || run.left_end < all.left_end)) all.left_end = run.left_end;
    parts = std::max(parts, std::min(length(run.blocks), BlockSeries::fewest));
  }
  for (const Evidence& run : runs) {
    add_rungs(all, run);
    const int stride = length(run.scatter) * length(runs) / most_scatter + 1;
    // An odd stride keeps from landing on the same rungs all the time.
    for (int i = 0; i < length(run.scatter); i += stride | 1) all.scatter.push_back(run.scatter[i]);
  }
  for (int b = 0; b < parts; ++b) {
    Block block;
    for (const Evidence& run : runs) {
      const Block part = part_of(run, b, parts, run.t_max == all.t_max);
      block.counts.insert(block.counts.end(), part.counts.begin(), part.counts.end());
      add_to(block.offspring, part.offspring);
    }
    all.blocks.push_back(pack(block));
  }
  return all;
}

}  // namespace morantail
