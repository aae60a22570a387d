#pragma once

#include <optional>
#include <vector>

#include "moves/replica.hpp"
#include "tuning/heat.hpp"
#include "tuning/plan.hpp"
#include "tuning/scout.hpp"

/// What rank 0 and the workers say to each other. A segment is a run of sweeps between two such talks.
namespace morantail {

struct Segment {
  std::int64_t first_sweep = 0;  ///< counted from the start of tuning: the address of the random streams
  std::int64_t sweeps = 0;
  std::int64_t measured = 0;  ///< sweeps that came before in this measurement
  std::int64_t sample_stride = 1;
  std::int64_t block_length = 0;  ///< in sweeps; 0 in a survey, which has no blocks

  static void fields(auto& self, auto& archive) {
    archive(self.first_sweep, self.sweeps, self.measured, self.sample_stride, self.block_length);
  }
};

/// A plan, and the walkers of one rank.
struct Share {
  Plan plan;
  std::vector<Walker> walkers;
  std::vector<std::int64_t> moves_made;  ///< by rung, since the trace began
  std::int64_t sweep = 0;

  static void fields(auto& self, auto& archive) {
    archive(self.plan, self.walkers, self.moves_made, self.sweep);
  }
};

/// One of three things: to take over a share, to sweep, or to scout.
struct TemperingOrder {
  std::optional<Share> share{};
  std::optional<Segment> segment{};
  std::vector<Mission> missions{};
  std::vector<Heat> heats{};
  int ranks = 1;  ///< how many get an order, and so add up their reports

  static void fields(auto& self, auto& archive) {
    archive(self.share, self.segment, self.missions, self.heats, self.ranks);
  }
};

struct TemperingReport {
  bool interrupted = false;  ///< then nothing else in it counts
  std::int64_t generations = 0;
  std::vector<Block> blocks{};  ///< those that ended before the segment did; the tally has the last
  Tally tally{};
  std::vector<Walker> walkers{};
  std::vector<Sample> samples{};
  std::vector<std::vector<int>> trace{};  ///< new points, by rung
  std::vector<Census> censuses{};
  std::vector<Find> finds{};

  /// Adds the report of the next ranks.
  void append(TemperingReport next);

  static void fields(auto& self, auto& archive) {
    archive(self.interrupted, self.generations, self.blocks, self.tally, self.walkers, self.samples,
            self.trace, self.censuses, self.finds);
  }
};

}  // namespace morantail
