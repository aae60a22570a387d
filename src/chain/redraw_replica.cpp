#include "chain/redraw_replica.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace morantail {
namespace {

constexpr double long_start_range = 0.15;

}  // namespace

RedrawReplica::RedrawReplica(const Model& model, int t_max, bool long_start)
    : kernel_(model),
      layout_(IndividualKernel::row_layout(model)),
      row_size_(std::accumulate(layout_.begin(), layout_.end(), 0)),
      t_max_(t_max),
      long_start_(long_start),
      xi_(row_size_ * t_max),
      first_state_(kernel_.start()) {}

void RedrawReplica::load(const Walker& walker, Row fresh) {
  if (walker.xi.empty()) {
    start(fresh);
  } else {
    require_replay(walker.xi.size() == xi_.size());
    std::transform(walker.xi.begin(), walker.xi.end(), xi_.begin(),
                   [](std::uint64_t bits) { return std::bit_cast<double>(bits); });
  }
  fate_ = simulate();
  require_replay(walker.xi.empty() || fate_.time == walker.w);
  excursion_ = walker.excursion;
}

Walker RedrawReplica::walker() const {
  Walker walker{std::vector<std::uint64_t>(xi_.size()), fate_.time, excursion_};
  std::transform(xi_.begin(), xi_.end(), walker.xi.begin(),
                 [](double u) { return std::bit_cast<std::uint64_t>(u); });
  return walker;
}

void RedrawReplica::begin_sweep(const Rung& /*rung*/, Row random) {
  random_ = random;
  next_kind_ = random_.below(3);
}

void RedrawReplica::advance(const Rung& rung, std::int64_t moves, int home, Tally& tally) {
  const std::int64_t generations_before = generations_;
  for (std::int64_t move = 0; move < moves; ++move) {
    const int kind = std::exchange(next_kind_, (next_kind_ + 1) % 3);
    ++tally.usage.proposed[kind];
    tally.usage.accepted[kind] += static_cast<int>(redraw(rung, kind));
    tally.usage.effort += rung.redraw_counts[kind] / 2;
    tally.record(fate_, home, excursion_);
  }
  tally.usage.generations += generations_ - generations_before;
  tally.usage.effort += (generations_ - generations_before) * static_cast<std::int64_t>(4 + row_size_ / 8);
}

void RedrawReplica::start(Row fresh) {
  for (std::size_t i = 0; i < xi_.size(); ++i) {
    const auto column = static_cast<int>(i % row_size_) - layout_[0];
    const bool offspring = column >= 0 && column < layout_[1];
    xi_[i] = fresh.uniform() * (long_start_ && offspring ? long_start_range : 1);
  }
}

bool RedrawReplica::redraw(const Rung& rung, int kind) {
  const int first_column = std::accumulate(layout_.begin(), layout_.begin() + kind, 0);
  undo_.clear();
  for (int i = 0; i < rung.redraw_counts[kind]; ++i) {
    const std::size_t row = random_.below(t_max_);
    const std::size_t at = row * row_size_ + first_column + random_.below(layout_[kind]);
    undo_.emplace_back(at, std::exchange(xi_[at], random_.uniform()));
  }
  const Fate trial = simulate();
  if (random_.uniform() < std::exp(rung.log_weight[trial.time] - rung.log_weight[fate_.time])) {
    fate_ = trial;
    return true;
  }
  std::for_each(undo_.rbegin(), undo_.rend(), [this](const auto& entry) { xi_[entry.first] = entry.second; });
  return false;
}

Fate RedrawReplica::simulate() {
  state_ = first_state_;
  for (int t = 0; t < t_max_; ++t) {
    ++generations_;
    if (kernel_.step(state_, std::span(xi_).subspan(t * row_size_, row_size_)))
      return {t + 1, state_.offspring};
  }
  return {t_max_ + 1, state_.offspring};
}

}  // namespace morantail
