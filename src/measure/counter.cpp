#include "measure/counter.hpp"

#include <cmath>
#include <numbers>

namespace morantail {
namespace {

constexpr int moves_per_closer_look =
    4;                                  // successive histories are much alike, and a look costs a step or so
constexpr int outliers_per_sweep = 16;  // so that several walkers have a say in every new mark
constexpr int spare_drawers = 32;       // for scores below any that the survey saw

}  // namespace

Counter::Counter(const Gauge& gauge, int rungs, int w_max, bool guided)
    : gauge_(gauge),
      cell_axis_(gauge.axis.scale == Scale::steps ? Axis{w_max} : gauge.axis),
      rungs_(rungs),
      w_max_(w_max),
      guided_(guided) {
  if (gauge.bins_per_drawer > 0)
    best_ticket_.assign(gauge.axis.bins / gauge.bins_per_drawer + spare_drawers, infinity);
}

void Counter::begin_sweep(int index, const Rung& rung, Row random) {
  index_ = index;
  rung_ = &rung;
  random_ = random;
  until_closer_look_ = 1;
  outliers_wanted_ = outliers_per_sweep;
  tally_.usage.resize(rungs_);
  tally_.swaps_tried.resize(rungs_ - 1);
  tally_.swaps_made.resize(rungs_ - 1);
  tally_.cuts.resize(w_max_ + 2);
  tally_.arrival_steps.resize(w_max_ + 3);
  if (gauge_.by_cell) return;
  tally_.coarse.resize(w_max_ + 2);
  tally_.block.recorded.resize(w_max_ + 2);
  tally_.block.counts.resize(rungs_);
  tally_.block.counts[index].resize(w_max_ + 2);
  counts_ = tally_.block.counts[index].data();
}

bool Counter::is_thinned(const Outcome& outcome) {
  const double lift = rung_->lift(outcome);
  if (lift == 0 || random_.uniform() < std::exp(-lift)) return false;
  miss(outcome, lift);
  return true;
}

/// A cell's weight takes the likelihood ratio to be the next power of 2. On a tilted rung, leaving out some
/// counts at random makes that exact.
void Counter::count_cell(const Outcome& outcome) {
  const double twos = outcome.log_ratio * std::numbers::log2e;
  const double exponent = twos == 0 ? 0 : std::ceil(twos);
  if (rung_->tilted && random_.uniform() >= std::exp2(twos - exponent)) return;
  const std::int64_t bin =
      std::min(cell_axis_.multiple_of(outcome.score), cell_axis_.first + cell_axis_.bins);
  const Cell cell{bin, outcome.w, static_cast<std::int16_t>(guided_ ? outcome.level : 0),
                  static_cast<std::int16_t>(std::max(exponent, -32e3))};
  cells_.count(cell, cell_axis_, outcome.score, outcome.recorded);
  ++binned_[{bin, index_}].count;
}

double Counter::favour(const Rung& rung, const Outcome& outcome) const {
  if (rung.usual_log_weight.empty()) return 1;
  return std::exp(rung.log_weight_of(outcome) - rung.usual_log_weight[cell_axis_.bin_of(outcome.score)]);
}

/// Tickets are exponential, at a rate that undoes the rung's favour, so the lowest is a fair draw.
Xi* Counter::look_closer(const Outcome& outcome) {
  until_closer_look_ = moves_per_closer_look;
  tally_.fractional = tally_.fractional || outcome.score != std::floor(outcome.score);
  if (outcome.w == gauge_.explored && outliers_wanted_-- > 0) tally_.outliers.push_back(outcome.score);
  if (best_ticket_.empty()) return nullptr;
  const Axis& axis = gauge_.axis;
  const std::int64_t multiple =
      axis.is_unit() ? static_cast<std::int64_t>(outcome.score) : axis.multiple_of(outcome.score);
  const std::int64_t below_last = axis.first + axis.bins - 1 - multiple;
  if (below_last < 0 || below_last >= std::int64_t{gauge_.bins_per_drawer} * length(best_ticket_))
    return nullptr;
  const int drawer = static_cast<int>(below_last) / gauge_.bins_per_drawer;
  const double u = random_.uniform();
  const double scale = favour(*rung_, outcome);
  if (u * scale >= best_ticket_[drawer]) return nullptr;
  const double ticket = -std::log1p(-u) * scale;
  if (ticket >= best_ticket_[drawer]) return nullptr;
  best_ticket_[drawer] = ticket;
  return &(specimens_[drawer] = {drawer, ticket, outcome.score}).xi;
}

Tally Counter::take() {
  tally_.block.cells = cells_.take();
  tally_.block.binned = binned_.take();
  std::ranges::sort(tally_.outliers);
  for (auto& [drawer, specimen] : std::exchange(specimens_, {}))
    tally_.specimens.push_back(std::move(specimen));
  return std::exchange(tally_, {});
}

}  // namespace morantail
