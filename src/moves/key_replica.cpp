#include "moves/key_replica.hpp"

#include <algorithm>
#include <cmath>

namespace morantail {
namespace {

/// Apart from its steps; measured, as about one step of a cheap process, and ten where a score is followed.
constexpr int effort_of_plain_move = 2;
constexpr int effort_of_scored_move = 20;

}  // namespace

KeyReplica::KeyReplica(const Kernel& kernel, const Course& course, const RareProposals& proposals,
                       int stride_bits, std::function<void()> poll)
    : history_(kernel, course, stride_bits, std::move(poll)), edit_(history_, proposals) {}

void KeyReplica::load(const Walker& walker, Row fresh) {
  history_.load(walker.keys, fresh);
  excursion_ = walker.excursion;
  if (walker.keys.empty() || std::isnan(walker.score)) return;
  // On another course the history may end sooner or later. Only what both have seen can be compared.
  const double score = outcome().score;
  const int known = length(walker.keys);
  if (history_.counts_steps()) {
    const double seen = std::min(known, history_.most_rows()) + 1;
    require_replay(std::min(score, seen) == std::min(walker.score, seen));
  } else {
    require_replay(score == walker.score || history_.was_cut_off(walker.score) ||
                   (outcome().rows > known && score > walker.score));
  }
}

Walker KeyReplica::walker() const {
  return {{history_.keys().begin(), history_.keys().end()}, outcome().score, excursion_};
}

void KeyReplica::begin_sweep(const Rung& /*rung*/, Row random) {
  random_ = random;
  moves_made_ = 0;
}

void KeyReplica::advance(const Rung& rung, std::int64_t moves, Counter& counter) {
  const detail::Simulator& simulator = history_.simulator();
  const std::int64_t edits = std::clamp<std::int64_t>(rung.edits - moves_made_, 0, moves);
  const int effort_of_move = history_.counts_steps() ? effort_of_plain_move : effort_of_scored_move;
  Usage& usage = counter.usage();
  usage.generations -= simulator.generations;
  const std::int64_t effort_before = simulator.effort;

  edit(rung, edits, counter);
  usage.edits += edits;
  usage.edit_effort += simulator.effort - effort_before + effort_of_move * edits;
  if (moves > edits) regrow(rung, moves - edits, counter);

  usage.proposed[0] += moves;
  usage.generations += simulator.generations;
  usage.effort += simulator.effort - effort_before + effort_of_move * moves;
}

void KeyReplica::edit(const Rung& rung, std::int64_t moves, Counter& counter) {
  for (std::int64_t move = 0; move < moves; ++move) {
    const std::uint64_t root = history_.keys().front();
    counter.usage().accepted[0] += static_cast<int>(edit_(rung, random_));
    if (history_.keys().front() != root) counter.leave_root(excursion_);
    counter.count(outcome(), history_.keys(), excursion_);
  }
  moves_made_ += moves;
}

void KeyReplica::regrow(const Rung& rung, std::int64_t moves, Counter& counter) {
  if (moves_made_ == rung.edits) cuts_.begin_sweep(rung.log_weight, outcome().level, random_);
  for (std::int64_t move = 0; move < moves; ++move) {
    const int kept = history_.rows_to_pass(cuts_.cut(outcome().level, random_));
    counter.count_cut(kept, excursion_);
    history_.regrow(kept, random_, rung.tilted);
    cuts_.regrown(outcome().level);
    counter.count(outcome(), history_.keys(), excursion_);
  }
  counter.usage().accepted[0] += moves;
  moves_made_ += moves;
}

}  // namespace morantail
