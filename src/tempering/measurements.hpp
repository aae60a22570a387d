#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "analysis/blocks.hpp"
#include "tempering/segment.hpp"

namespace morantail {

/// The times whose probability the run is to be precise in. `left` is 0 unless both tails are wanted.
struct Ends {
  int left = 0;
  int right = 0;
  static void fields(auto& self, auto& archive) { archive(self.left, self.right); }
};

/// All that the final ladder has sampled, summed over ladders.
struct Measurements {
  BlockSeries blocks;
  std::vector<Usage> usage;
  std::vector<std::int64_t> swaps_tried;
  std::vector<std::int64_t> swaps_made;
  std::array<std::int64_t, 2> round_trips{};  ///< to the left end, and to the right end
  std::vector<Sample> samples;

  [[nodiscard]] std::int64_t sweeps() const { return blocks.units(); }

  /// Samples are kept of every so many sweeps, so there are a few hundred of each rung.
  [[nodiscard]] std::int64_t sample_stride() const {
    return std::max<std::int64_t>(blocks.block_length() / 4, 1);
  }

  void add(const SegmentReport& segment, std::int64_t new_sweeps, Ends ends);

  static void fields(auto& self, auto& archive) {
    archive(self.blocks, self.usage, self.swaps_tried, self.swaps_made, self.round_trips, self.samples);
  }
};

}  // namespace morantail
