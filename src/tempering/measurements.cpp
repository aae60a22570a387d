#include "tempering/measurements.hpp"

namespace morantail {

void Measurements::add(Tally tally, const std::vector<Sample>& new_samples, std::int64_t new_sweeps,
                       const Gauge& gauge) {
  blocks.add(std::exchange(tally.block, {}), new_sweeps);
  tally.count_trips(round_trips, gauge.left_end, gauge.right_end);
  tally.cuts.clear();
  tally.coarse.clear();
  tally.shakes.clear();
  tally.arrival_steps.clear();
  rest += tally;
  samples.insert(samples.end(), new_samples.begin(), new_samples.end());
  std::erase_if(samples,
                [stride = sample_stride()](const Sample& sample) { return sample.index % stride != 0; });
}

}  // namespace morantail
