#include "chain/key_replica.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr int effort_of_move = 2;  // apart from its generations

}  // namespace

KeyReplica::KeyReplica(std::unique_ptr<detail::Simulator> simulator, int t_max)
    : simulator_(std::move(simulator)), t_max_(t_max), rows_(t_max), trial_(t_max) {}

void KeyReplica::load(const Walker& walker, Row fresh) {
  const int known = std::min(length(walker.xi), t_max_);
  std::copy_n(walker.xi.begin(), known, rows_.begin());
  fate_ = simulator_->run(rows_, 0, known, fresh, true);
  require_replay(walker.xi.empty() || std::min(fate_.time, known + 1) == std::min(walker.w, known + 1));
  excursion_ = walker.excursion;
}

Walker KeyReplica::walker() const {
  return {{rows_.begin(), rows_.begin() + rows_in_use()}, fate_.time, excursion_};
}

void KeyReplica::begin_sweep(const Rung& rung, Row random) {
  random_ = random;
  if (rung.move == Move::regrow) cuts_.begin_sweep(rung.log_weight, fate_.time, random_);
}

void KeyReplica::advance(const Rung& rung, std::int64_t moves, int home, Tally& tally) {
  const std::int64_t generations_before = simulator_->generations;
  const std::int64_t effort_before = simulator_->effort;
  for (std::int64_t move = 0; move < moves; ++move) {
    tally.usage.accepted[0] += static_cast<int>(rung.move == Move::regrow ? regrow(tally) : edit(rung));
    tally.record(fate_, home, excursion_);
  }
  tally.usage.proposed[0] += moves;
  tally.usage.generations += simulator_->generations - generations_before;
  tally.usage.effort += simulator_->effort - effort_before + effort_of_move * moves;
}

inline bool KeyReplica::regrow(Tally& tally) {
  const int kept = cuts_.cut(fate_.time, random_);
  ++tally.cuts[kept];
  fate_ = simulator_->run(rows_, kept, kept, random_, true);
  cuts_.regrown(fate_.time);
  return true;
}

bool KeyReplica::edit(const Rung& rung) {
  const int row = random_.below(fate_.time);
  if (row == t_max_) return true;
  const int longest = longest_acceptable(rung);
  if (longest <= row) return false;
  const int known = propose_edit(row);
  const auto trial = std::span(trial_).first(std::min(longest, t_max_));
  const int w = simulator_->run(trial, row, known, random_, false).time;
  if (w > longest) return false;
  fate_ = simulator_->run(trial, row, w, random_, true);
  rows_.swap(trial_);
  return true;
}

/// Drawing the Metropolis number first tells when to abandon a trial. W / W′ is the odds of picking the row.
int KeyReplica::longest_acceptable(const Rung& rung) {
  const double needed = rung.edit_score[fate_.time] + std::log(1 - random_.uniform());
  const auto first = rung.edit_score.begin() + 1;
  return static_cast<int>(
      std::partition_point(first, rung.edit_score.end(), [needed](double score) { return score >= needed; }) -
      first);
}

/// Replaces some rows from `row` on, inserts as many before it, or deletes them. Returns the number of rows
/// in `trial_`. Single rows would change W by about 1 a move, so their number is spread over all scales. Its
/// law depends on `row` alone, which the reverse move shares.
int KeyReplica::propose_edit(int row) {
  const int scale = 1 << random_.below(static_cast<int>(std::bit_width(static_cast<unsigned>(row / 2 + 1))));
  const int count = scale + random_.below(scale);
  const int kind = random_.below(3);
  const int added = std::min(kind != 0 ? count : 0, t_max_ - row);
  const int first_kept = std::min(row + (kind != 1 ? count : 0), rows_in_use());
  const int kept = std::min(rows_in_use() - first_kept, t_max_ - row - added);
  auto end = std::copy_n(rows_.begin(), row, trial_.begin());
  end = std::generate_n(end, added, [this] { return random_.bits(); });
  std::copy_n(rows_.begin() + first_kept, kept, end);
  return row + added + kept;
}

}  // namespace morantail
