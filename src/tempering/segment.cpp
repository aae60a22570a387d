#include "tempering/segment.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {

Harvest& Harvest::operator+=(const Harvest& other) {
  block += other.block;
  add_to(usage, other.usage);
  add_to(cuts, other.cuts);
  add_to(arrival_steps, other.arrival_steps);
  add_to(swaps_tried, other.swaps_tried);
  add_to(swaps_made, other.swaps_made);
  return *this;
}

Histogram Harvest::arrivals() const {
  Histogram sums(arrival_steps.size());
  std::partial_sum(arrival_steps.begin(), arrival_steps.end(), sums.begin());
  return sums;
}

void SegmentReport::append(SegmentReport next) {
  interrupted = interrupted || next.interrupted;
  generations += next.generations;
  harvest += next.harvest;
  std::move(next.walkers.begin(), next.walkers.end(), std::back_inserter(walkers));
  // The merge is stable and later ranks hold later rungs, so the order is that of a single rank.
  const auto middle = samples.insert(samples.end(), next.samples.begin(), next.samples.end());
  std::inplace_merge(samples.begin(), middle, samples.end(),
                     [](const Sample& a, const Sample& b) { return a.index < b.index; });
  trace.resize(std::max(trace.size(), next.trace.size()));
  for (int rung = 0; rung < length(next.trace); ++rung) {
    trace[rung].insert(trace[rung].end(), next.trace[rung].begin(), next.trace[rung].end());
  }
}

}  // namespace morantail
