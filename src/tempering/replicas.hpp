#pragma once

#include <exception>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "measure/sampler.hpp"
#include "parallel/team.hpp"
#include "tempering/segment.hpp"

namespace morantail {

/// One rung of one ladder, with the replica that is on it.
struct Slot {
  int ladder = 0;
  int rung = 0;
  std::unique_ptr<Replica> replica;
  std::int64_t moves_made = 0;
  std::int64_t next_trace = 0;
};

/// Two neighbouring slots. One of them is null if it is on the next rank.
struct Pair {
  int ladder = 0;
  int lower_rung = 0;
  Slot* lower = nullptr;
  Slot* upper = nullptr;
};

/// One rank's replicas under one plan, and the steps of replica exchange on them.
///
/// A rank that is interrupted, or fails, stops moving but keeps answering its neighbours until the segment
/// ends. They follow suit, so the segment ends soon, and nobody waits for ever.
class Replicas {
 public:
  Replicas(const Team& team, const Kernel& kernel, Share share, std::uint64_t seed,
           std::function<void()> poll);

  std::vector<Slot>& slots() { return slots_; }
  [[nodiscard]] const Rung& rung(int index) const { return rungs_.at(index); }
  /// Those that try to swap after a sweep, from the lowest up.
  [[nodiscard]] const std::vector<Pair>& pairs(std::int64_t sweep) const { return pairs_.at(sweep % 2); }

  void move(Slot& slot, std::int64_t sweep);
  /// Notes the histories of the first ladder, for the recorder's scatter.
  void sample(std::int64_t measured);
  /// Of the lower and the upper history; none if either rank has stopped moving.
  std::optional<std::pair<Outcome, Outcome>> outcomes(const Pair& pair);
  void settle(const Pair& pair, bool swap);
  void close_block();
  /// All since the last call. Throws what the process has thrown.
  TemperingReport gather();

 private:
  [[nodiscard]] std::unique_ptr<Replica> make_replica(const Kernel& kernel) const;
  void find_pairs();
  [[nodiscard]] int neighbour(const Pair& pair) const {
    return team_.rank() + (pair.lower != nullptr ? 1 : -1);
  }
  void unless_halted(const auto& action);

  const Team& team_;
  Plan plan_;
  std::uint64_t seed_;
  std::function<void()> poll_;
  RareProposals proposals_;
  Counter counter_;
  std::map<int, Rung> rungs_;  ///< ours and their neighbours
  std::vector<Slot> slots_;
  std::array<std::vector<Pair>, 2> pairs_;

  TemperingReport report_;
  std::int64_t generations_reported_ = 0;
  std::exception_ptr failure_;
};

}  // namespace morantail
