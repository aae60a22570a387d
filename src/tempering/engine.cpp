#include "tempering/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numeric.hpp"
#include "chain/key_replica.hpp"
#include "random/streams.hpp"
#include "tempering/trace.hpp"

namespace morantail {
namespace {

constexpr int polls_per_sweep = 8;  // for redraw, which has no simulator to poll for it
constexpr int halted_w = 0;         // sent in place of W by a rank that has stopped moving

}  // namespace

Engine::Engine(const Team& team, Kernel kernel, std::uint64_t seed, Interrupt interrupt)
    : team_(team), kernel_(std::move(kernel)), seed_(seed), interrupt_(std::move(interrupt)) {}

SegmentReport Engine::work(const SegmentOrder& order) {
  if (order.plan) {
    load(order);
    return {};
  }
  if (slots_.empty()) return {};
  unless_halted([&] {
    report_.trace.resize(plan_.ladder.size());
    report_.harvest.swaps_tried.resize(plan_.ladder.size() - 1);
    report_.harvest.swaps_made.resize(plan_.ladder.size() - 1);
  });
  for (std::int64_t done = 0; done < order.sweeps; ++done) {
    unless_halted([&] {
      for (Slot& slot : slots_) sweep(slot, order.first_sweep + done);
      if ((order.measured + done) % order.sample_stride == 0) take_samples(order.measured + done);
    });
    if (plan_.swaps) swap_neighbours(order.first_sweep + done);
  }
  if (failure_) std::rethrow_exception(failure_);
  return finish_report();
}

void Engine::load(const SegmentOrder& order) {
  plan_ = *order.plan;
  slots_.clear();
  rungs_.clear();
  tallies_.clear();
  generations_reported_ = 0;
  const int rungs = plan_.ladder.size();
  int index = plan_.first_slot(team_.rank(), team_.size());
  for (const Walker& walker : order.walkers) {
    Slot slot{index / rungs, index % rungs, make_replica(), order.moves_made[index % rungs]};
    ++index;
    const Row fresh = stream(seed_, Purpose::start, {slot.ladder, slot.rung, order.first_sweep});
    unless_halted([&] { slot.replica->load(walker, fresh); });
    while (slot.next_trace < slot.moves_made) slot.next_trace = next_trace_move(slot.next_trace);
    for (int rung = std::max(slot.rung - 1, 0); rung < std::min(slot.rung + 2, rungs); ++rung) {
      if (!rungs_.contains(rung)) rungs_.emplace(rung, make_rung(rung));
    }
    slots_.push_back(std::move(slot));
  }
}

Rung Engine::make_rung(int rung) const {
  std::vector<double> log_weights = plan_.ladder.log_weights(rung);
  if (!plan_.redraw_counts.empty()) {
    std::array<int, 3> counts{};
    std::transform(plan_.redraw_counts[rung].begin(), plan_.redraw_counts[rung].end(), counts.begin(),
                   [](double count) { return static_cast<int>(std::lround(count)); });
    return {Move::redraw, std::move(log_weights), counts};
  }
  const double theta = plan_.ladder.temperatures[rung];
  return {theta > 0 && std::isfinite(theta) ? Move::edit : Move::regrow, std::move(log_weights)};
}

std::unique_ptr<Replica> Engine::make_replica() const {
  const int t_max = plan_.ladder.t_max;
  if (!plan_.redraw_counts.empty()) return kernel_.redraw_replicas(t_max, plan_.long_start);
  std::unique_ptr<detail::Simulator> simulator = kernel_.simulators(t_max, plan_.stride_bits);
  simulator->poll = throw_on(interrupt_);
  return std::make_unique<KeyReplica>(std::move(simulator), t_max);
}

void Engine::sweep(Slot& slot, std::int64_t sweep) {
  const Rung& rung = rungs_.at(slot.rung);
  Tally& tally = tallies_.try_emplace(slot.rung, plan_.ladder.t_max).first->second;
  const std::int64_t end = slot.moves_made + plan_.moves[slot.rung];
  slot.replica->begin_sweep(rung, stream(seed_, Purpose::sweep, {slot.ladder, slot.rung, sweep}));
  while (slot.moves_made < end && !report_.interrupted) {
    if (slot.moves_made == slot.next_trace) {
      if (slot.ladder == 0) report_.trace[slot.rung].push_back(slot.replica->fate().time);
      slot.next_trace = next_trace_move(slot.next_trace);
    }
    const std::int64_t moves = std::min({end - slot.moves_made, slot.next_trace - slot.moves_made,
                                         plan_.moves[slot.rung] / polls_per_sweep + 1});
    slot.replica->advance(rung, moves, plan_.home, tally);
    slot.moves_made += moves;
    report_.interrupted = interrupt_();
  }
}

void Engine::take_samples(std::int64_t measured) {
  for (const Slot& slot : slots_) {
    const Fate fate = slot.replica->fate();
    if (slot.ladder == 0) report_.samples.push_back({measured, fate.time, fate.offspring});
  }
}

/// Even and odd pairs take turns.
void Engine::swap_neighbours(std::int64_t sweep) {
  for (auto slot = slots_.begin(); slot != slots_.end(); ++slot) {
    const bool is_lower = (slot->rung + sweep) % 2 == 0;
    if (slot->rung == (is_lower ? plan_.ladder.size() - 1 : 0)) continue;
    if (slot == (is_lower ? slots_.end() - 1 : slots_.begin())) {
      swap_across_ranks(*slot, is_lower, sweep);
    } else if (is_lower && !report_.interrupted) {
      std::unique_ptr<Replica>& upper = (slot + 1)->replica;
      if (decide_swap(slot->ladder, slot->rung, slot->replica->fate().time, upper->fate().time, sweep)) {
        slot->replica.swap(upper);
        ++report_.harvest.swaps_made[slot->rung];
      }
      ++report_.harvest.swaps_tried[slot->rung];
    }
  }
}

/// Both ranks of a pair draw the same number, and so agree without another message.
bool Engine::decide_swap(int ladder, int lower_rung, int lower_w, int upper_w, std::int64_t sweep) {
  const std::vector<double>& lower = rungs_.at(lower_rung).log_weight;
  const std::vector<double>& upper = rungs_.at(lower_rung + 1).log_weight;
  const double log_ratio = (lower[upper_w] - lower[lower_w]) + (upper[lower_w] - upper[upper_w]);
  return stream(seed_, Purpose::swap, {ladder, lower_rung, sweep}).uniform() < std::exp(log_ratio);
}

void Engine::swap_across_ranks(Slot& slot, bool is_lower, std::int64_t sweep) {
  const int neighbour = team_.rank() + (is_lower ? 1 : -1);
  const int mine = report_.interrupted ? halted_w : slot.replica->fate().time;
  const int theirs = unpack<int>(team_.exchange(neighbour, pack(mine)));
  if (mine == halted_w || theirs == halted_w) {
    report_.interrupted = true;
    return;
  }
  const bool accepted = is_lower ? decide_swap(slot.ladder, slot.rung, mine, theirs, sweep)
                                 : decide_swap(slot.ladder, slot.rung - 1, theirs, mine, sweep);
  if (is_lower) {
    ++report_.harvest.swaps_tried[slot.rung];
    report_.harvest.swaps_made[slot.rung] += static_cast<int>(accepted);
  }
  if (!accepted) return;
  Bytes leaving;
  unless_halted([&] { leaving = pack(slot.replica->walker()); });
  const Bytes arriving = team_.exchange(neighbour, leaving);
  if (arriving.empty()) report_.interrupted = true;
  unless_halted([&] { slot.replica->load(unpack<Walker>(arriving), Row(0)); });  // it lacks no rows
}

void Engine::unless_halted(const std::function<void()>& action) {
  try {
    if (!report_.interrupted) action();
  } catch (const Interrupted&) {
    report_.interrupted = true;
  } catch (...) {
    failure_ = std::current_exception();
    report_.interrupted = true;
  }
}

SegmentReport Engine::finish_report() {
  if (report_.interrupted) return report_;
  Harvest& harvest = report_.harvest;
  harvest.block.counts.resize(plan_.ladder.size());
  harvest.usage.resize(plan_.ladder.size());
  for (auto& [rung, tally] : tallies_) {
    harvest.block.counts[rung] = std::move(tally.counts);
    harvest.usage[rung] = tally.usage;
    add_to(harvest.block.offspring, tally.offspring);
    add_to(harvest.cuts, tally.cuts);
    add_to(harvest.arrival_steps, tally.arrival_steps);
  }
  tallies_.clear();
  std::int64_t generations = 0;
  for (const Slot& slot : slots_) {
    report_.walkers.push_back(slot.replica->walker());
    generations += slot.replica->generations();
  }
  report_.generations = generations - std::exchange(generations_reported_, generations);
  return std::exchange(report_, {});
}

}  // namespace morantail
