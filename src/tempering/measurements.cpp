#include "tempering/measurements.hpp"

#include "base/numeric.hpp"

namespace morantail {

void Measurements::add(const SegmentReport& segment, std::int64_t new_sweeps, Ends ends) {
  const Harvest& harvest = segment.harvest;
  blocks.add(harvest.block, new_sweeps);
  add_to(usage, harvest.usage);
  add_to(swaps_tried, harvest.swaps_tried);
  add_to(swaps_made, harvest.swaps_made);
  const Histogram arrivals = harvest.arrivals();
  round_trips[0] += arrivals[ends.left];
  round_trips[1] += arrivals[ends.right];
  samples.insert(samples.end(), segment.samples.begin(), segment.samples.end());
  std::erase_if(samples,
                [stride = sample_stride()](const Sample& sample) { return sample.index % stride != 0; });
}

}  // namespace morantail
