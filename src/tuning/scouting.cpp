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
constexpr int most_scoutings = 12;

constexpr double most_doubt = 3;  // in ln P
constexpr double negligible = 7;  // in ln P, past the end of the range
constexpr int sightings = 8;      // along the range

double wanted_depth(const Brief& brief) { return brief.log_depth() + safety_margin(brief.log_depth()); }

/// The mean of a few skewed estimates is usually too low, by less than one of them scatters.
double doubt_of(Censuses parties) {
  double sum = 0;
  double squares = 0;
  for (std::size_t party = 0; party < parties.size(); ++party) {
    const int stops = length(parties[party].flows) + 1;
    const double log_p = log_probability(parties.subspan(party, 1), stops, 0, Tilt::bands).back();
    sum += log_p;
    squares += log_p * log_p;
  }
  return std::min(std::sqrt(std::max(squares - sum * sum / length(parties), 0.0) / (length(parties) - 1)),
                  most_doubt);
}

/// From the parties' estimates of one probability, in ln. Their mean is a thousand times the truth with a
/// chance of 1e-3 at most, and all but one of them are four times the truth with less (Markov's inequality).
Sighting sighting_of(double score, std::vector<double> log_p, bool right) {
  std::ranges::sort(log_p);
  const double log_mean = log_sum(log_p) - std::log(length(log_p));
  return {score, -std::max(log_mean, log_p[1] + std::log(1000.0 / 4)), right};
}

int walkers_for(double log_depth) {
  return static_cast<int>(std::clamp(walkers_per_depth * log_depth, fewest_walkers, most_walkers));
}

}  // namespace

Scouting::Scouting(Chart chart) : chart_(std::move(chart)) {
  if (chart_.pace.gait.gait().declares) errand_ = Errand::force;
}

/// The score that the range must reach, if that is known.
double Scouting::target(const Brief& brief) const {
  return std::min(chart_.coarse[1],
                  chart_.course.marks.scored ? chart_.target : brief.range.t_max.value_or(infinity));
}

std::vector<Mission> Scouting::missions(const Brief& brief) const {
  const double log_depth = chart_.right.log_depth.back();
  Mission common{
      {chart_.course.marks, {}, errand_ == Errand::force ? Tilt{.forces = true} : chart_.course.tilt},
      stops(),
      walkers_for(log_depth) * (is_rough() ? 1 : closer_look)};
  const bool has_target = target(brief) < infinity;
  const Marks& marks = chart_.course.marks;
  // A tail may turn flat and dear just past the range, so steps are added only a few times over.
  common.further_score =
      marks.scored ? target(brief) : std::min({target(brief), 4.0 * marks.w_max, 1.0 * limits::t_max});
  common.further_depth = further_depth_;
  if (!has_target) common.negligible = std::max(log_depth, wanted_depth(brief)) + most_doubt + negligible;
  std::vector<Mission> missions(scouting_parties, common);
  for (int party = 0; party < scouting_parties; ++party) {
    missions[party].address = scoutings_ * scouting_parties + party;
    if (common.course.tilt.empty() && brief.kernel.draws > 0)
      missions[party].course.tilt = tilt_of_party(party, brief.kernel.draws);
  }
  return missions;
}

std::optional<Chart> Scouting::learn(const Brief& brief, Censuses parties) {
  const std::vector<int> at = stops();
  std::vector<std::vector<double>> by_stop(at.size());
  for (std::size_t party = 0; party < parties.size(); ++party) {
    const std::vector<double> log_p = log_probability(parties.subspan(party, 1), length(at), 0, Tilt::bands);
    for (int stop = 0; stop < length(at); ++stop) by_stop[stop].push_back(log_p[stop]);
  }
  chart_.sightings.clear();
  for (int stop = length(at) - 2; stop > 0; stop -= length(at) / sightings + 1)
    chart_.sightings.push_back(sighting_of(chart_.course.marks.lowest_at(at[stop]), by_stop[stop], true));

  const bool gives_up = scoutings_++ == 0 && is_lost(tail_of(parties));
  errand_ = gives_up                     ? Errand::done
            : errand_ == Errand::force   ? after_forcing(brief, parties)
            : errand_ == Errand::confirm ? after_confirming(brief, parties)
                                         : after_look(brief, parties);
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

Scouting::Errand Scouting::after_forcing(const Brief& brief, Censuses parties) {
  const Tilt forcing{.forces = true};
  if (!confirms(forcing, parties, length(stops())))
    return brief.kernel.draws > 0 ? Errand::first_look : without_tilt(brief, parties);
  chart_.course.tilt = forcing;
  return after_confirming(brief, parties);
}

/// Until the run has a tilt, every errand is also a look for one.
Scouting::Errand Scouting::after_look(const Brief& brief, Censuses parties) {
  Tilt& tilt = chart_.course.tilt;
  if (!tilt.empty() || brief.kernel.draws == 0) return map(brief, parties);
  const auto suspected = [&](double margin) {
    return suspected_tilt(parties, length(stops()), brief.kernel.draws, margin);
  };
  if (suspected(1).empty()) return without_tilt(brief, parties);
  // Beside a useful guide even a slight alarm tends to be true: rare draws rescue its nearly doomed classes.
  if (errand_ == Errand::first_look && suspected(luck).empty() && !guide_is_useful(parties))
    return Errand::second_look;
  tilt = suspected(1);
  return errand_ == Errand::map ? Errand::map : Errand::confirm;
}

Scouting::Errand Scouting::after_confirming(const Brief& brief, Censuses parties) {
  const bool confirmed = confirms(chart_.course.tilt, parties, length(stops()));
  if (confirmed && brief.may_steer()) return map(brief, parties);
  chart_.course.tilt = {};
  if (!confirmed) return without_tilt(brief, parties);
  chart_.problems.emplace_back(
      "Part of the tail belongs to histories with a rare draw, which this ladder and move don't find. Leave "
      "tempering.temperatures and tempering.moves at auto.");
  return Errand::done;
}

/// A guide is also needed, whatever it seems to be worth, if the scouts have found more with it than the
/// survey.
Scouting::Errand Scouting::without_tilt(const Brief& brief, Censuses parties) {
  const int end = chart_.right.end();
  const RightTail found = tail_of(parties);
  const bool finds_more = found.end() >= end && found.log_depth[end] < chart_.right.log_depth[end] - lost;
  const bool needs_guide = brief.kernel.simulators.guided && (finds_more || guide_is_useful(parties));
  return errand_ == Errand::map || (brief.may_steer() && needs_guide) ? map(brief, parties) : Errand::done;
}

/// The scouts' tail takes the place of the survey's. A rough look has too few walkers to be the last.
Scouting::Errand Scouting::map(const Brief& brief, Censuses parties) {
  Course& course = chart_.course;
  course.guidance = {stops()};
  chart_.right = tail_of(parties);
  course.marks.resize(chart_.right.w_max());
  learn_bonuses(course.guidance, parties, course.tilt.classes());
  if (scoutings_ >= most_scoutings) return Errand::done;
  return reach_further(brief, parties) || is_rough() ? Errand::map : Errand::done;
}

/// The survey has missed what the scouts found, so its range is too short, or now and then too long. Returns
/// true if the scouts must go again: further, or over a range that has grown by the marks of the party that
/// has got furthest.
bool Scouting::reach_further(const Brief& brief, Censuses parties) {
  RightTail& tail = chart_.right;
  Marks& marks = chart_.course.marks;
  if (tail.wall > 0) return false;
  const double wanted = target(brief) < infinity ? infinity : wanted_depth(brief) + doubt_of(parties);
  if (const auto deep = std::ranges::lower_bound(tail.log_depth, wanted); deep < tail.log_depth.end() - 1) {
    tail.resize(
        std::max(static_cast<int>(deep - tail.log_depth.begin()), std::min(chart_.home, tail.w_max())));
    marks.resize(tail.w_max());
    return false;
  }
  if (marks.highest_at(marks.w_max) >= target(brief)) return false;
  if (!marks.scored && marks.w_max == limits::t_max && wanted < infinity)
    throw TooDeep(brief.range.depth.value_or(default_depth), tail.log_depth.back() / std::numbers::ln10);
  const Census& furthest = *std::ranges::max_element(parties, {}, [](const Census& party) {
    return party.further_marks.empty() ? -infinity : party.further_marks.back();
  });
  const bool were_sent_further = further_depth_ > 0;
  further_depth_ = std::min(wanted + 1, 1.1 * limits::depth * std::numbers::ln10);
  if (furthest.further_marks.empty()) return !were_sent_further;
  marks.scored ? static_cast<void>(marks.add(furthest.further_marks))
               : marks.resize(static_cast<int>(furthest.further_marks.back()));
  tail.extend(marks.w_max, furthest.further_depth);
  return true;
}

/// The W at which the walkers are drawn anew.
std::vector<int> Scouting::stops() const {
  const RightTail& tail = chart_.right;
  std::vector<int> stops{1};
  for (int w = 2; w <= tail.end() + 1; ++w) {
    if (chart_.course.marks.scored || tail.log_depth[w] - tail.log_depth[stops.back()] >= stop_depth ||
        w >= tail.end())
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
  tail.resize(tail.wall > 0 ? chart_.right.w_max() : chart_.right.end());
  return tail;
}

/// Just past the left end, and at a few W between that and home.
std::vector<int> LeftScouting::stops() const {
  std::vector<int> stops{1};
  const int end = chart_.left.end;
  for (int w = end + 1; w <= std::min(chart_.home, chart_.course.marks.w_max);
       w += (chart_.home - end) / sightings + 1)
    stops.push_back(w);
  return stops;
}

std::vector<Mission> LeftScouting::missions(const Brief& /*brief*/) const {
  const double log_depth = -chart_.left.log_cdf[chart_.left.end];
  std::vector<Mission> missions(scouting_parties, {{chart_.course.marks, {}, {.forces = true}},
                                                   stops(),
                                                   walkers_for(log_depth),
                                                   0,
                                                   log_depth + negligible});
  for (int party = 0; party < scouting_parties; ++party) missions[party].address = -1 - party;
  return missions;
}

std::optional<Chart> LeftScouting::learn(const Brief& /*brief*/, Censuses parties) {
  const std::vector<int> at = stops();
  for (int stop = 1; stop < length(at); ++stop) {
    std::vector<double> log_p;
    for (const Census& party : parties)
      log_p.push_back(party.log_ended[std::min(stop, length(party.log_ended)) - 1]);
    chart_.sightings.push_back(sighting_of(chart_.course.marks.highest_at(at[stop] - 1), log_p, false));
  }
  return chart_;
}

}  // namespace morantail
