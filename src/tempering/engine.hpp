#pragma once

#include <exception>
#include <map>
#include <memory>
#include <vector>

#include "chain/kernels.hpp"
#include "parallel/sampler.hpp"
#include "parallel/team.hpp"
#include "tempering/segment.hpp"

namespace morantail {

/// One rank's replicas: it sweeps them, and swaps configurations between neighbouring rungs.
///
/// A rank that is interrupted, or fails, stops moving but keeps answering its neighbours until the segment
/// ends. They follow suit, so the segment ends soon, and nobody waits for ever.
class Engine {
 public:
  Engine(const Team& team, Kernel kernel, std::uint64_t seed, Interrupt interrupt);

  SegmentReport work(const SegmentOrder& order);

 private:
  struct Slot {
    int ladder = 0;
    int rung = 0;
    std::unique_ptr<Replica> replica;
    std::int64_t moves_made = 0;
    std::int64_t next_trace = 0;
  };

  void load(const SegmentOrder& order);
  [[nodiscard]] Rung make_rung(int rung) const;
  [[nodiscard]] std::unique_ptr<Replica> make_replica() const;

  void sweep(Slot& slot, std::int64_t sweep);
  void take_samples(std::int64_t measured);
  void swap_neighbours(std::int64_t sweep);
  bool decide_swap(int ladder, int lower_rung, int lower_w, int upper_w, std::int64_t sweep);
  void swap_across_ranks(Slot& slot, bool is_lower, std::int64_t sweep);
  void unless_halted(const std::function<void()>& action);
  SegmentReport finish_report();

  const Team& team_;
  Kernel kernel_;
  std::uint64_t seed_;
  Interrupt interrupt_;

  Plan plan_;
  std::vector<Slot> slots_;
  std::map<int, Rung> rungs_;  ///< ours and their neighbours
  std::map<int, Tally> tallies_;
  SegmentReport report_;
  std::int64_t generations_reported_ = 0;
  std::exception_ptr failure_;
};

}  // namespace morantail
