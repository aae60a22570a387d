#include "tempering/replica_exchange.hpp"

#include <cmath>

#include "random/streams.hpp"

namespace morantail {

TemperingReport replica_exchange(Replicas& replicas, const Segment& segment, std::uint64_t seed) {
  for (std::int64_t done = 0; done < segment.sweeps; ++done) {
    const std::int64_t sweep = segment.first_sweep + done;
    const std::int64_t measured = segment.measured + done;
    if (done > 0 && segment.block_length > 0 && measured % segment.block_length == 0) replicas.close_block();

    // Move: each history wanders under the weight of its rung, and is counted after every move.
    for (Slot& slot : replicas.slots()) replicas.move(slot, sweep);
    if (measured % segment.sample_stride == 0) replicas.sample(measured);

    // Swap: neighbouring rungs trade histories by the Metropolis rule, even and odd pairs in turn.
    for (const Pair& pair : replicas.pairs(sweep)) {
      const auto outcomes = replicas.outcomes(pair);
      if (!outcomes) continue;
      const auto& [below, above] = *outcomes;
      const Rung& lower = replicas.rung(pair.lower_rung);
      const Rung& upper = replicas.rung(pair.lower_rung + 1);
      const double log_odds = (lower.lifted_log_weight(above) - lower.lifted_log_weight(below)) +
                              (upper.lifted_log_weight(below) - upper.lifted_log_weight(above));
      // If two ranks hold the pair, both draw the same number, and so agree without another message.
      const double u = stream(seed, Purpose::swap, {pair.ladder, pair.lower_rung, sweep}).uniform();
      replicas.settle(pair, u < std::exp(log_odds));
    }
  }
  // Gather. From the sum, `Tempering` decides whether to change the weights, go on, or stop.
  return replicas.gather();
}

}  // namespace morantail
