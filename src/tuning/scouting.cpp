#include "tuning/scouting.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "tuning/alarm.hpp"
#include "tuning/too_deep.hpp"

namespace morantail {
namespace {

constexpr double stop_depth = 0.3;  // in ln P; three walkers in four get through
/// The variance of a party's ln P is about the depth over its walkers, times the process's own inefficiency.
constexpr double walkers_per_depth = 3;
constexpr double fewest_walkers = 64;
constexpr double most_walkers = 2000;
constexpr int closer_look = 3;  // times as many, once there is a table to learn for several classes
/// One party's luck overrates a band by up to this factor. At depth 70, a third of neutral runs at N = 500
/// raise such an alarm.
constexpr double luck = 5;
/// A scout that ends this far below the survey, in ln P, has lost its way: the score does not show progress.
constexpr double lost = 3;
constexpr int most_scoutings = 10;  // each may make the range four times as long

/// The mean of a few skewed estimates is usually too low, by less than one of them scatters.
double doubt_of(Censuses parties) {
  constexpr double most = 5;
  double sum = 0;
  double squares = 0;
  for (std::size_t party = 0; party < parties.size(); ++party) {
    const int stops = length(parties[party].flows) + 1;
    const double log_p = log_probability(parties.subspan(party, 1), stops, 0, Tilt::bands).back();
    sum += log_p;
    squares += log_p * log_p;
  }
  return std::min(std::sqrt(std::max(squares - sum * sum / length(parties), 0.0) / (length(parties) - 1)),
                  most);
}

/// With a ladder or a move that the user has chosen, the scouts only report.
bool may_steer(const Brief& brief) { return brief.options.temperatures.empty() && !brief.redraws(); }

}  // namespace

std::vector<Mission> Scouting::missions(const Brief& brief) const {
  const double walkers =
      std::clamp(walkers_per_depth * chart_.right.log_depth.back(), fewest_walkers, most_walkers);
  const Mission common{{chart_.course.marks, {}, chart_.course.tilt},
                       stops(),
                       static_cast<int>(walkers * (errand_ == Errand::first_look ? 1 : closer_look))};
  std::vector<Mission> missions(scouting_parties, common);
  for (int party = 0; party < scouting_parties; ++party) {
    missions[party].address = scoutings_ * scouting_parties + party;
    if (common.course.tilt.empty()) missions[party].course.tilt = tilt_of_party(party, brief.kernel.draws);
  }
  return missions;
}

std::optional<Chart> Scouting::learn(const Brief& brief, Censuses parties) {
  const RightTail found = tail_of(parties);
  const int end = std::min(chart_.right.end(), found.end());
  chart_.scouted = {chart_.course.marks.lowest_at(end), found.log_depth[end]};
  ++scoutings_;
  if (errand_ == Errand::first_look && is_lost(found)) return chart_;
  errand_ = errand_ == Errand::confirm ? after_confirming(brief, parties) : after_look(brief, parties);
  return errand_ == Errand::done ? std::optional(chart_) : std::nullopt;
}

/// The scouts do what regrow does. The closer they come to the survey of a score, the less the run needs
/// edits.
bool Scouting::is_lost(const RightTail& found) {
  if (!chart_.course.marks.scored) return false;
  const int end = chart_.right.end();
  const double shortfall = found.end() < end ? infinity : found.log_depth[end] - chart_.right.log_depth[end];
  // The cube, because in a deep range chance alone leaves them up to half as far behind as a lost scout.
  const double behind = std::pow(std::clamp(shortfall / lost, 0.0, 1.0), 3);
  chart_.pace.edit_effort = std::lerp(least_effort_of_move, 1 - least_effort_of_move, behind);
  return shortfall > lost;
}

/// Until the run has a tilt, every errand is also a look for one.
Scouting::Errand Scouting::after_look(const Brief& brief, Censuses parties) {
  Tilt& tilt = chart_.course.tilt;
  if (!tilt.empty()) return map(brief, parties);
  const auto suspected = [&](double margin) {
    return suspected_tilt(parties, length(stops()), brief.kernel.draws, margin);
  };
  if (suspected(1).empty()) {
    const bool guided = errand_ == Errand::map || (may_steer(brief) && guide_is_useful(parties));
    return guided ? map(brief, parties) : Errand::done;
  }
  // Beside a useful guide even a slight alarm tends to be true: rare draws rescue its nearly doomed classes.
  if (errand_ == Errand::first_look && suspected(luck).empty() && !guide_is_useful(parties))
    return Errand::second_look;
  tilt = suspected(1);
  return errand_ == Errand::map ? Errand::map : Errand::confirm;
}

Scouting::Errand Scouting::after_confirming(const Brief& brief, Censuses parties) {
  const bool confirmed = confirms(chart_.course.tilt, parties, length(stops()));
  if (!confirmed || !may_steer(brief)) chart_.course.tilt = {};
  if (may_steer(brief)) return confirmed || guide_is_useful(parties) ? map(brief, parties) : Errand::done;
  if (confirmed) {
    chart_.problems.emplace_back(
        "Part of the tail belongs to histories with a rare draw, which this ladder and move don't find. "
        "Leave "
        "tempering.temperatures and tempering.moves at auto.");
  }
  return Errand::done;
}

/// The scouts' tail takes the place of the survey's. A first look has too few walkers to be the last.
Scouting::Errand Scouting::map(const Brief& brief, Censuses parties) {
  Course& course = chart_.course;
  course.guidance = {stops()};
  chart_.right = tail_of(parties);
  learn_bonuses(course.guidance, parties, course.tilt.last_band + 2);
  if (scoutings_ >= most_scoutings) return Errand::done;
  return reach_further(brief, parties) || errand_ == Errand::first_look ? Errand::map : Errand::done;
}

/// The survey has missed what the scouts found, so its range is too short, or now and then too long.
bool Scouting::reach_further(const Brief& brief, Censuses parties) {
  constexpr double overshoot = 1.2;  // the slope is still falling, and another scouting costs as much again
  RightTail& tail = chart_.right;
  Marks& marks = chart_.course.marks;
  const std::optional<double>& t_max = brief.range.t_max;
  const auto resize = [&](int w_max) {
    tail.resize(w_max);
    marks.resize(w_max, std::ranges::max(parties, {}, &Census::highest).highest);
  };
  const int w_max = tail.w_max();
  if (tail.wall > 0 && t_max && !marks.scored) resize(static_cast<int>(*t_max));
  if (tail.wall > 0) return false;
  if (t_max || chart_.target < infinity) {
    const bool arrived = marks.scored ? marks.scores.back() >= chart_.target
                                      : w_max >= t_max && chart_.course.guidance.stops.back() > w_max;
    if (!arrived) resize(marks.scored ? 2 * w_max : static_cast<int>(std::min(4.0 * w_max, *t_max)));
    return !arrived;
  }
  const double wanted = brief.log_depth() + safety_margin(brief.log_depth()) + doubt_of(parties);
  const auto deep = std::ranges::lower_bound(tail.log_depth, wanted);
  if (deep < tail.log_depth.end() - 1) {
    resize(std::max(static_cast<int>(deep - tail.log_depth.begin()), std::min(chart_.home, w_max)));
    return false;
  }
  const double more = std::min(overshoot * (wanted - tail.log_depth[w_max]) / tail.slope(), 3.0 * w_max) + 2;
  if (w_max == limits::t_max)
    throw TooDeep(brief.range.depth.value_or(default_depth), tail.log_depth[w_max] / std::numbers::ln10);
  resize(std::min(w_max + static_cast<int>(more), limits::t_max));
  return true;
}

/// The W at which the walkers are drawn anew.
std::vector<int> Scouting::stops() const {
  const RightTail& tail = chart_.right;
  std::vector<int> stops{1};
  for (int w = 2; w <= tail.end() + 1; ++w) {
    // Short stretches at first keep the rare draws of one walker apart.
    const bool due = chart_.course.marks.scored || 4 * w >= 5 * stops.back();
    if (due || tail.log_depth[w] - tail.log_depth[stops.back()] >= stop_depth || w >= tail.end())
      stops.push_back(w);
  }
  return stops;
}

/// The depth at every W, from that at the stops.
RightTail Scouting::tail_of(Censuses parties) const {
  const std::vector<int> at = stops();
  const std::vector<double> log_p = log_probability(parties, length(at), 0, Tilt::bands);
  RightTail tail{{0, 0}};
  for (int stop = 1; stop < length(at) && tail.wall == 0; ++stop) {
    const double from = tail.log_depth.back();
    const int steps = at[stop] - at[stop - 1];
    if (log_p[stop] == -infinity) tail.wall = at[stop - 1];
    for (int i = 1; i <= steps && tail.wall == 0; ++i) {
      tail.log_depth.push_back(std::lerp(from, std::max(from, -log_p[stop]), 1.0 * i / steps));
    }
  }
  tail.resize(chart_.right.w_max());
  return tail;
}

}  // namespace morantail
