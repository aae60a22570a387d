#include "moves/redraw_replica.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace morantail {
namespace {

constexpr double long_start_range = 0.15;  // the paper's

}  // namespace

RedrawReplica::RedrawReplica(const ArrayForm& form, int rows, bool long_start, std::function<void()> poll)
    : simulate_(form.make()),
      poll_(std::move(poll)),
      layout_(form.layout),
      row_size_(std::accumulate(layout_.begin(), layout_.end(), 0)),
      rows_(rows),
      long_start_(long_start),
      xi_(row_size_ * rows),
      keys_(xi_.size()) {}

void RedrawReplica::load(const Walker& walker, Row fresh) {
  if (walker.xi.keys.empty()) {
    start(fresh);
  } else {
    require_replay(walker.xi.keys.size() == xi_.size());
    keys_ = walker.xi.keys;
    std::ranges::transform(keys_, xi_.begin(),
                           [](std::uint64_t bits) { return std::bit_cast<double>(bits); });
  }
  outcome_ = simulate();
  require_replay(walker.xi.keys.empty() || outcome_.score == walker.score);
  excursion_ = walker.excursion;
}

Walker RedrawReplica::walker() const { return {{keys_}, outcome_.score, excursion_}; }

void RedrawReplica::begin_sweep(const Rung& /*rung*/, Row random) {
  random_ = random;
  next_kind_ = random_.below(3);
}

void RedrawReplica::advance(const Rung& rung, std::int64_t moves, Counter& counter) {
  const std::int64_t generations_before = generations_;
  Usage& usage = counter.usage();
  for (std::int64_t move = 0; move < moves; ++move) {
    poll_();
    const int kind = std::exchange(next_kind_, (next_kind_ + 1) % 3);
    ++usage.proposed[kind];
    usage.accepted[kind] += static_cast<int>(redraw(rung, kind));
    usage.effort += rung.redraw_counts[kind] / 2;
    if (Xi* kept = counter.count(outcome_, excursion_))
      *kept = {{keys_.begin(), keys_.begin() + static_cast<std::ptrdiff_t>(outcome_.rows * row_size_)}};
  }
  usage.generations += generations_ - generations_before;
  usage.effort += (generations_ - generations_before) * static_cast<std::int64_t>(4 + row_size_ / 8);
}

void RedrawReplica::start(Row fresh) {
  for (std::size_t i = 0; i < xi_.size(); ++i) {
    const auto column = static_cast<int>(i % row_size_) - layout_[0];
    const bool second_class = column >= 0 && column < layout_[1];
    xi_[i] = fresh.uniform() * (long_start_ && second_class ? long_start_range : 1);
    keys_[i] = std::bit_cast<std::uint64_t>(xi_[i]);
  }
}

bool RedrawReplica::redraw(const Rung& rung, int kind) {
  const int first_column = std::accumulate(layout_.begin(), layout_.begin() + kind, 0);
  undo_.clear();
  for (int i = 0; i < rung.redraw_counts[kind]; ++i) {
    const std::size_t row = random_.below(rows_);
    const std::size_t at = row * row_size_ + first_column + random_.below(layout_[kind]);
    undo_.emplace_back(at, std::exchange(xi_[at], random_.uniform()));
  }
  const Outcome trial = simulate();
  if (random_.uniform() < std::exp(rung.log_weight_of(trial) - rung.log_weight_of(outcome_))) {
    outcome_ = trial;
    for (const auto& [at, before] : undo_) keys_[at] = std::bit_cast<std::uint64_t>(xi_[at]);
    return true;
  }
  std::for_each(undo_.rbegin(), undo_.rend(), [this](const auto& entry) { xi_[entry.first] = entry.second; });
  return false;
}

Outcome RedrawReplica::simulate() {
  const detail::LegEnd end = simulate_(xi_);
  generations_ += end.rows;
  return outcome_of_steps(end, rows_);
}

}  // namespace morantail
