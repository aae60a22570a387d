#include "analysis/evidence.hpp"

#include "base/numeric.hpp"

namespace morantail {
namespace {

/// Direct sampling records times before it knows t_max. Those past it belong in the overflow bin.
template <class T>
void fit_to_range(std::vector<T>& bins, int t_max) {
  for (int w = t_max + 2; w < length(bins); ++w) bins[t_max + 1] += bins[w];
  bins.resize(t_max + 2);
}

Block fit_to_range(Block block, const Evidence& evidence) {
  block.counts.resize(evidence.theta.size());
  for (Histogram& counts : block.counts) fit_to_range(counts, evidence.t_max);
  fit_to_range(block.offspring, evidence.t_max);
  return block;
}

}  // namespace

void Evidence::add_to_scatter(const Sample& sample) {
  if (sample.w > t_max || families_per_generation == 0) return;
  const double time = sample.w;
  scatter.push_back({time, static_cast<double>(sample.offspring) / time / families_per_generation});
}

Block Evidence::block(int b) const { return fit_to_range(unpack<Block>(blocks[b]), *this); }

Block Evidence::total() const {
  Block sum;
  for (const Bytes& packed : blocks) sum += unpack<Block>(packed);
  return fit_to_range(sum, *this);
}

}  // namespace morantail
