#include "tempering/segment.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {

void TemperingReport::append(TemperingReport next) {
  interrupted = interrupted || next.interrupted;
  generations += next.generations;
  add_to(blocks, next.blocks);
  tally += next.tally;
  std::move(next.censuses.begin(), next.censuses.end(), std::back_inserter(censuses));
  std::move(next.finds.begin(), next.finds.end(), std::back_inserter(finds));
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
