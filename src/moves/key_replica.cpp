#include "moves/key_replica.hpp"

#include <algorithm>
#include <cmath>

namespace morantail {
namespace {

/// Apart from its steps; measured, as about one step of a cheap process, and ten where a score is followed.
constexpr int effort_of_plain_move = 2;
constexpr int effort_of_scored_move = 20;

}  // namespace

/// Leaps seldom pass, but nothing else gets over a cliff. Forced outcomes often do.
KeyReplica::KeyReplica(const Kernel& kernel, const Course& course, const Gait& gait,
                       const RareProposals& proposals, int stride_bits, std::function<void()> poll)
    : marks_(course.marks),
      subject_(make_subject(kernel, course, gait.width, stride_bits, std::move(poll))),
      history_(dynamic_cast<History*>(subject_.get())),
      edit_(*subject_, history_, proposals, gait.declares),
      shake_(*subject_, history_, marks_, gait),
      edit_share_(!marks_.scored  ? 1
                  : gait.declares ? 1.0 / 8
                                  : 1.0 / 16) {}

void KeyReplica::load(const Walker& walker, Row fresh) {
  subject_->load(walker.xi, fresh);
  excursion_ = walker.excursion;
  const int known = length(walker.xi.keys);
  if (known == 0 || std::isnan(walker.score)) return;
  // On another course the history may end sooner or later. Only what both have seen can be compared.
  const double score = outcome().score;
  if (!marks_.scored) {
    const double seen = std::min(known, marks_.w_max) + 1;
    require_replay(std::min(score, seen) == std::min(walker.score, seen));
  } else {
    const bool was_cut_off = score > marks_.ceiling && walker.score > score;
    require_replay(score == walker.score || was_cut_off || (outcome().rows > known && score > walker.score));
  }
}

void KeyReplica::begin_sweep(const Rung& rung, Row random) {
  random_ = random;
  moves_made_ = 0;
  first_shake_ =
      marks_.scored
          ? static_cast<std::int64_t>(edit_share_ * static_cast<double>(rung.edits) + random_.uniform())
          : rung.edits;
  // As after a load, so that the counted effort does not depend on the ranks or on an interruption.
  if (history_ != nullptr) history_->catch_up(outcome().rows);
}

void KeyReplica::advance(const Rung& rung, std::int64_t moves, Counter& counter) {
  detail::Meter& meter = subject_->meter();
  const std::int64_t edits = std::clamp<std::int64_t>(rung.edits - moves_made_, 0, moves);
  const int effort_of_move = marks_.scored ? effort_of_scored_move : effort_of_plain_move;
  Usage& usage = counter.usage();
  usage.generations -= meter.generations;
  const std::int64_t effort_before = meter.effort;
  meter.drawn = meter.widest = 0;
  meter.declares = false;

  edit(rung, edits, counter);
  usage.edits += edits;
  usage.edit_effort += meter.effort - effort_before + effort_of_move * edits;
  if (moves > edits) regrow(rung, moves - edits, counter);

  usage.proposed[0] += moves;
  usage.generations += meter.generations;
  usage.effort += meter.effort - effort_before + effort_of_move * moves;
  counter.tally().draws += {meter.drawn, meter.widest, meter.declares};
}

void KeyReplica::edit(const Rung& rung, std::int64_t moves, Counter& counter) {
  for (const std::int64_t end = moves_made_ + moves; moves_made_ < end; ++moves_made_) {
    const std::uint64_t root = history_ != nullptr ? history_->key(0) : 0;
    if (moves_made_ == first_shake_) shake_.begin_sweep(rung, random_);
    counter.usage().accepted[0] +=
        static_cast<int>(moves_made_ < first_shake_ ? edit_(rung, random_, counter)
                                                    : shake_(rung, random_, counter, excursion_));
    if (history_ != nullptr && history_->key(0) != root) counter.leave_root(excursion_);
    count(counter);
  }
}

/// A function has no steps, so only its unbiased rung regrows: from nothing.
void KeyReplica::regrow(const Rung& rung, std::int64_t moves, Counter& counter) {
  if (moves_made_ == rung.edits) cuts_.begin_sweep(rung.log_weight, outcome().level, random_);
  for (std::int64_t move = 0; move < moves; ++move) {
    const int kept = history_ != nullptr ? history_->rows_to_pass(cuts_.cut(outcome().level, random_)) : 0;
    counter.count_cut(kept, excursion_);
    if (history_ != nullptr) {
      history_->regrow(kept, random_, rung.tilted);
      cuts_.regrown(outcome().level);
    } else {
      subject_->load({}, random_);
    }
    count(counter);
  }
  counter.usage().accepted[0] += moves;
  moves_made_ += moves;
}

}  // namespace morantail
