#include "tuning/measurements.hpp"

namespace morantail {

void Measurements::add(Tally tally, const std::vector<Sample>& new_samples, std::int64_t new_sweeps,
                       const Gauge& gauge) {
  blocks.add(std::exchange(tally.block, {}), new_sweeps);
  const Histogram arrivals = tally.arrivals();
  round_trips[0] += arrivals[gauge.left_end];
  round_trips[1] += arrivals[gauge.right_end];
  tally.cuts.clear();
  tally.arrival_steps.clear();
  rest += tally;
  samples.insert(samples.end(), new_samples.begin(), new_samples.end());
  std::erase_if(samples,
                [stride = sample_stride()](const Sample& sample) { return sample.index % stride != 0; });
}

}  // namespace morantail
