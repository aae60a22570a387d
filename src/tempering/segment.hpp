#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "analysis/evidence.hpp"
#include "chain/replica.hpp"
#include "tempering/plan.hpp"

/// What rank 0 and the engines say to each other. A segment is a run of sweeps between two such talks.
namespace morantail {

struct SegmentOrder {
  /// With a plan, the engine takes over these walkers, and does no sweep.
  std::optional<Plan> plan{};
  std::vector<Walker> walkers{};
  std::vector<std::int64_t> moves_made{};  ///< by rung, since the trace began

  std::int64_t first_sweep = 0;  ///< counted from the start of tuning: the address of the random streams
  std::int64_t sweeps = 0;
  std::int64_t measured = 0;  ///< sweeps that came before in this measurement
  std::int64_t sample_stride = 1;

  static void fields(auto& self, auto& archive) {
    archive(self.plan, self.walkers, self.moves_made, self.first_sweep, self.sweeps, self.measured,
            self.sample_stride);
  }
};

/// What some sweeps have seen, summed over ladders. Vectors by rung may end early.
struct Harvest {
  Block block;
  std::vector<Usage> usage;
  Histogram cuts;
  Histogram arrival_steps;
  std::vector<std::int64_t> swaps_tried;  ///< by the lower rung of the pair
  std::vector<std::int64_t> swaps_made;

  Harvest& operator+=(const Harvest& other);

  /// By t, the number of excursions from home that have reached it.
  [[nodiscard]] Histogram arrivals() const;

  static void fields(auto& self, auto& archive) {
    archive(self.block, self.usage, self.cuts, self.arrival_steps, self.swaps_tried, self.swaps_made);
  }
};

struct SegmentReport {
  bool interrupted = false;  ///< then nothing else in it counts
  std::int64_t generations = 0;
  Harvest harvest;
  std::vector<Walker> walkers;
  std::vector<Sample> samples;
  std::vector<std::vector<int>> trace;  ///< new points, by rung

  /// Adds the report of the next rank.
  void append(SegmentReport next);

  static void fields(auto& self, auto& archive) {
    archive(self.interrupted, self.generations, self.harvest, self.walkers, self.samples, self.trace);
  }
};

}  // namespace morantail
