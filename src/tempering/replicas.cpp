#include "tempering/replicas.hpp"

#include <algorithm>

#include "base/numeric.hpp"
#include "moves/key_replica.hpp"
#include "moves/redraw_replica.hpp"
#include "random/streams.hpp"
#include "tempering/trace.hpp"

namespace morantail {

void Replicas::unless_halted(const auto& action) {
  try {
    if (!report_.interrupted) action();
  } catch (const Interrupted&) {
    report_.interrupted = true;
  } catch (...) {
    failure_ = std::current_exception();
    report_.interrupted = true;
  }
}

Replicas::Replicas(const Team& team, const Kernel& kernel, Share share, std::uint64_t seed,
                   std::function<void()> poll)
    : team_(team),
      plan_(std::move(share.plan)),
      seed_(seed),
      poll_(std::move(poll)),
      proposals_(kernel),
      counter_(plan_.gauge, plan_.ladder.size(), plan_.w_max(), plan_.guided()) {
  const int rungs = plan_.ladder.size();
  int index = plan_.first_slot(team.rank(), team.size());
  for (const Walker& walker : share.walkers) {
    Slot slot{index / rungs, index % rungs, make_replica(kernel), share.moves_made[index % rungs]};
    ++index;
    unless_halted([&] {
      slot.replica->load(walker, stream(seed, Purpose::start, {slot.ladder, slot.rung, share.sweep}));
    });
    while (slot.next_trace < slot.moves_made) slot.next_trace = next_trace_move(slot.next_trace);
    for (int rung = std::max(slot.rung - 1, 0); rung < std::min(slot.rung + 2, rungs); ++rung) {
      if (!rungs_.contains(rung)) rungs_.emplace(rung, plan_.rung(rung));
    }
    slots_.push_back(std::move(slot));
  }
  if (plan_.swaps) find_pairs();
}

std::unique_ptr<Replica> Replicas::make_replica(const Kernel& kernel) const {
  if (!plan_.redraws())
    return std::make_unique<KeyReplica>(kernel, plan_.course, plan_.gait, proposals_, plan_.stride_bits,
                                        poll_);
  return std::make_unique<RedrawReplica>(kernel.array_form, plan_.w_max(), plan_.long_start, poll_);
}

void Replicas::find_pairs() {
  for (Slot& slot : slots_) {
    if (&slot == &slots_.front() && slot.rung > 0) {
      pairs_.at((slot.rung - 1) % 2).push_back({slot.ladder, slot.rung - 1, nullptr, &slot});
    }
    if (slot.rung + 1 == plan_.ladder.size()) continue;
    pairs_.at(slot.rung % 2)
        .push_back({slot.ladder, slot.rung, &slot, &slot == &slots_.back() ? nullptr : &slot + 1});
  }
}

void Replicas::move(Slot& slot, std::int64_t sweep) {
  unless_halted([&] {
    const Rung& rung = rungs_.at(slot.rung);
    const std::int64_t end = slot.moves_made + plan_.moves[slot.rung];
    report_.trace.resize(plan_.ladder.size());
    counter_.begin_sweep(slot.rung, rung, stream(seed_, Purpose::keep, {slot.ladder, slot.rung, sweep}));
    slot.replica->begin_sweep(rung, stream(seed_, Purpose::sweep, {slot.ladder, slot.rung, sweep}));
    while (slot.moves_made < end) {
      if (slot.moves_made == slot.next_trace) {
        if (slot.ladder == 0) report_.trace[slot.rung].push_back(slot.replica->outcome().w);
        slot.next_trace = next_trace_move(slot.next_trace);
      }
      const std::int64_t moves = std::min(end, slot.next_trace) - slot.moves_made;
      slot.replica->advance(rung, moves, counter_);
      slot.moves_made += moves;
    }
    poll_();
  });
}

/// A guided rung favours some histories of each length, so those are dropped in proportion.
void Replicas::sample(std::int64_t measured) {
  unless_halted([&] {
    for (const Slot& slot : slots_) {
      if (slot.ladder > 0 || plan_.course.marks.scored) continue;
      const Outcome& outcome = slot.replica->outcome();
      const double u = stream(seed_, Purpose::keep, {slot.rung, measured}).uniform();
      if (u * counter_.favour(rung(slot.rung), outcome) < 1)
        report_.samples.push_back({measured, outcome.w, outcome.recorded});
    }
  });
}

std::optional<std::pair<Outcome, Outcome>> Replicas::outcomes(const Pair& pair) {
  const auto outcome_in = [&](const Slot* slot) {
    return report_.interrupted || slot == nullptr ? std::nullopt : std::optional(slot->replica->outcome());
  };
  std::optional<Outcome> below = outcome_in(pair.lower);
  std::optional<Outcome> above = outcome_in(pair.upper);
  if (pair.lower == nullptr || pair.upper == nullptr) {
    const Bytes answer = team_.exchange(neighbour(pair), pack(pair.lower != nullptr ? below : above));
    (pair.lower != nullptr ? above : below) = unpack<std::optional<Outcome>>(answer);
  }
  if (below && above) return std::pair(*below, *above);
  report_.interrupted = true;
  return std::nullopt;
}

void Replicas::settle(const Pair& pair, bool swap) {
  if (pair.lower != nullptr) {
    Tally& tally = counter_.tally();
    ++tally.swaps_tried[pair.lower_rung];
    tally.swaps_made[pair.lower_rung] += static_cast<int>(swap);
  }
  if (!swap) return;
  if (pair.lower != nullptr && pair.upper != nullptr) return pair.lower->replica.swap(pair.upper->replica);
  Replica& mine = *(pair.lower != nullptr ? pair.lower : pair.upper)->replica;
  Bytes leaving;
  unless_halted([&] { leaving = pack(mine.walker()); });
  const Bytes arriving = team_.exchange(neighbour(pair), leaving);
  if (arriving.empty()) report_.interrupted = true;
  unless_halted([&] { mine.load(unpack<Walker>(arriving), Row(0)); });  // it lacks no rows
}

void Replicas::close_block() {
  unless_halted([&] {
    Tally tally = counter_.take();
    report_.blocks.push_back(std::exchange(tally.block, {}));
    report_.tally += tally;
  });
}

TemperingReport Replicas::gather() {
  if (failure_) std::rethrow_exception(failure_);
  if (report_.interrupted) return {.interrupted = true};
  report_.tally += counter_.take();
  std::int64_t generations = 0;
  for (const Slot& slot : slots_) {
    report_.walkers.push_back(slot.replica->walker());
    generations += slot.replica->generations();
  }
  report_.generations = generations - std::exchange(generations_reported_, generations);
  return std::exchange(report_, {});
}

}  // namespace morantail
