#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "measure/counter.hpp"

namespace morantail {

/// All that the final ladder has sampled, summed over ladders.
struct Measurements {
  BlockSeries blocks;
  Tally rest;                                 ///< all that is not by W or by cell
  std::array<std::int64_t, 2> round_trips{};  ///< to the left end, and to the right end
  std::vector<Sample> samples;

  [[nodiscard]] std::int64_t sweeps() const { return blocks.units(); }

  /// Samples are kept of every so many sweeps, so there are a few hundred of each rung.
  [[nodiscard]] std::int64_t sample_stride() const {
    return std::max<std::int64_t>(blocks.block_length() / 4, 1);
  }

  void add(Tally tally, const std::vector<Sample>& new_samples, std::int64_t new_sweeps, const Gauge& gauge);
};

}  // namespace morantail
