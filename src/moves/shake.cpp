#include "moves/shake.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "moves/edit.hpp"

namespace morantail {

Shake::Shake(Subject& subject, History* history, const Marks& marks, const Gait& gait)
    : subject_(subject), history_(history), marks_(marks), gait_(gait) {
  // The second takes the same number of every row, which often means the same thing, such as a wait.
  const auto root = [&](double power) {
    return static_cast<int>(std::lround(std::pow(gait.numbers, power)));
  };
  spacings_ = {1, gait.width > 1 ? gait.width : root(1.0 / 3), root(2.0 / 3), gait.numbers};
}

void Shake::begin_sweep(const Rung& rung, Row& random) {
  anchor_ = rung.height_of(subject_.outcome()) - rails_.begin(random) * std::numbers::ln2;
}

std::int64_t Shake::rail_below(const Rung& rung, const Outcome& outcome) const {
  const double rails = (rung.height_of(outcome) - anchor_) * std::numbers::log2e;
  return static_cast<std::int64_t>(std::floor(std::clamp(rails, -1e18, 1e18)));
}

/// The kind and its step depend on the rail's height alone. If they read the history, its law would change.
bool Shake::operator()(const Rung& rung, Row& random, Counter& counter, Excursion& excursion) {
  const Outcome now = subject_.outcome();
  std::int64_t top = rail_below(rung, now);
  const std::int64_t rail = rails_.cut(top, random);
  const int height =
      Gait::zone_at(anchor_ + static_cast<double>(rail) * std::numbers::ln2 - rung.home_log_weight);
  const std::vector<Gait::Zone>& zones = gait_.zones[rung.seeks_left ? 0 : 1];
  const Gait::Zone& zone = zones[std::min(height, length(zones) - 1)];
  const int kind = pick_kind(zone, random);
  Shaken& record = counter.shaken((2 * height + (rung.seeks_left ? 0 : 1)) * Gait::kinds + kind);

  bool accepted = false;
  if (kind == Gait::shakes || draw_changes(spacings_[kind], zone.steps[kind], random)) {
    const std::int64_t effort = subject_.meter().effort;
    if (kind == Gait::shakes) draft_rows(*history_, random.below(now.rows), random.below(4) == 0, random);
    const Outcome tried = kind == Gait::shakes ? history_->try_draft(history_->most_rows, random)
                                               : subject_.try_numbers(changes_, random);
    const std::int64_t reached = rail_below(rung, tried);
    double log_odds = rung.tilted ? now.log_ratio - tried.log_ratio : 0;
    if (kind == Gait::shakes) log_odds += std::log(1.0 * now.rows / tried.rows);  // of picking that row
    accepted = reached >= rail && (log_odds >= 0 || random.uniform() < std::exp(log_odds));
    record +=
        {1, static_cast<int>(accepted), accepted ? std::llround(progress(now, tried) / Shaken::unit) : 0,
         subject_.meter().effort - effort};
    if (accepted) subject_.adopt(tried), top = reached;
    if (accepted && height == 0) counter.leave_root(excursion);
  }
  rails_.moved(top);
  return accepted;
}

int Shake::pick_kind(const Gait::Zone& zone, Row& random) const {
  const int kinds = history_ != nullptr ? Gait::kinds : Gait::shakes;
  double rest = random.uniform() * std::accumulate(zone.chances.begin(), zone.chances.begin() + kinds, 0.0);
  int kind = 0;
  while (kind + 1 < kinds && (rest -= zone.chances[kind]) >= 0) ++kind;
  return kind;
}

/// Returns false if the history is too short to have any of these numbers. The step varies, so that it suits
/// ways into the tail that differ.
bool Shake::draw_changes(int spacing, double step, Row& random) {
  step = std::min(step * (0.5 + random.uniform()), 1.0);
  const double kept = std::sqrt(1 - step * step);
  changes_.clear();
  for (int index = random.below(spacing); index < subject_.numbers(); index += spacing)
    changes_.push_back({index, kept * subject_.number(index) + step * random.normal()});
  return !changes_.empty();
}

/// The square of the change in the score, in marks. More than a few rails at once is no better.
double Shake::progress(const Outcome& from, const Outcome& to) const {
  if (marks_.w_max < 3 || from.score == to.score) return 0;
  const int w = std::clamp(from.w, 3, marks_.w_max);
  const double change = 2 * (to.score - from.score) / (marks_.scores[w - 1] - marks_.scores[w - 3]);
  return std::fmin(change * change, 9);
}

}  // namespace morantail
