#include "tuning/scouting.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/limits.hpp"
#include "tuning/ends.hpp"
#include "tuning/marks.hpp"
#include "tuning/rounds.hpp"
#include "tuning/too_deep.hpp"

namespace morantail {
namespace {

constexpr int scouting_parties = 8;  // they take every other band, from 2^−12 on
constexpr double stage_depth = 0.3;  // in ln P; three walkers in four get through
/// The variance of a party's ln P is about the depth over its walkers, times the process's own inefficiency.
constexpr double walkers_per_depth = 3;
constexpr double fewest_walkers = 64;
constexpr double most_walkers = 2000;
constexpr int closer_look = 3;  // times as many, once there is a table to learn for several classes
/// A band matters if it holds this share of some stage, with so many times the odds that chance gives it.
/// Ordinary draws gain a factor of 2 or 3 at their extremes.
constexpr double least_share = 0.01;
constexpr double least_excess = 8;
/// One party's luck overrates a band by up to this factor. At depth 70, a third of neutral runs at N = 500
/// raise such an alarm.
constexpr double luck = 5;
/// A scout that ends this far below the survey, in ln P, has lost its way: the score does not show progress.
constexpr double lost = 3;
constexpr int most_scoutings = 10;  // each may make the range four times as long

std::vector<int> stages_of(const Snapshot& run) {
  const std::vector<double>& depth = run.right.depth;
  std::vector<int> stages{1};
  for (int w = 2; w <= run.right.end() + 1; ++w) {
    // Short stages at first keep the rare draws of one walker apart.
    const bool due = run.plan.course.scored || 4 * w >= 5 * stages.back();
    if (due || depth[w] - depth[stages.back()] >= stage_depth || w >= run.right.end()) stages.push_back(w);
  }
  return stages;
}

/// The depth at every W, from that at the stages.
RightTail tail_from(const std::vector<int>& stages, const std::vector<double>& log_p, int w_max) {
  RightTail tail{{0, 0}};
  for (int stage = 1; stage < length(stages) && tail.wall == 0; ++stage) {
    const double from = tail.depth.back();
    const int steps = stages[stage] - stages[stage - 1];
    if (log_p[stage] == -infinity) tail.wall = stages[stage - 1];
    for (int i = 1; i <= steps && tail.wall == 0; ++i) {
      tail.depth.push_back(std::lerp(from, std::max(from, -log_p[stage]), 1.0 * i / steps));
    }
  }
  tail.resize(w_max);
  return tail;
}

bool matters(const std::vector<double>& log_rare, const std::vector<double>& log_all, double fair_share,
             double margin = 1) {
  // As odds, since chance alone puts a draw of the commonest bands into every other long history.
  const double odds = margin * least_excess * std::expm1(fair_share);
  const double needed = std::log(std::max(margin * least_share, odds / (1 + odds)));
  for (std::size_t stage = 0; stage < log_rare.size(); ++stage) {
    if (log_rare[stage] - log_all[stage] > needed) return true;
  }
  return false;
}

int band_of(int party) { return Tilt::bands - 1 - 2 * (scouting_parties - 1 - party); }

int most_rows(Censuses parties) { return std::ranges::max_element(parties, {}, &Census::rows)->rows; }

/// A party that meets a rare draw by luck, among its plain histories, overrates them by far, and with the
/// mean would hide the very thing that it has met.
std::vector<double> median_log_plain(Censuses parties, int stages) {
  std::vector<std::vector<double>> by_stage(stages);
  for (std::size_t party = 0; party < parties.size(); ++party) {
    const std::vector<double> log_p = log_probability(parties.subspan(party, 1), stages, 0, 0);
    for (int stage = 0; stage < stages; ++stage) by_stage[stage].push_back(log_p[stage]);
  }
  std::vector<double> medians;
  for (std::vector<double>& values : by_stage) {
    std::ranges::sort(values);
    medians.push_back(values[values.size() / 2]);
  }
  return medians;
}

bool confirms(const Tilt& tilt, Censuses parties, int stages) {
  const std::vector<double> log_all = log_probability(parties, stages, 0, Tilt::bands);
  for (int band = tilt.first_band; band <= tilt.last_band; ++band) {
    if (matters(log_probability(parties, stages, band + 1, Tilt::bands), log_all,
                tilt.fair_share(band, most_rows(parties))))
      return true;
  }
  return false;
}

/// The mean of a few skewed estimates is usually too low, by less than one of them scatters.
double doubt_of(Censuses parties) {
  constexpr double most = 5;
  double sum = 0;
  double squares = 0;
  for (std::size_t party = 0; party < parties.size(); ++party) {
    const int stages = length(parties[party].flows) + 1;
    const double log_p = log_probability(parties.subspan(party, 1), stages, 0, Tilt::bands).back();
    sum += log_p;
    squares += log_p * log_p;
  }
  return std::min(std::sqrt(std::max(squares - sum * sum / length(parties), 0.0) / (length(parties) - 1)),
                  most);
}

/// Only the draws that were seen to matter. All others would thin out the classes, above all that of band 0.
std::vector<double> leads_from(std::vector<double> leads) {
  constexpr double least_lead = 0.02;  // of the greatest; chance alone gives a lead less than 0.01
  const double least = least_lead * std::ranges::max(leads);
  for (double& lead : leads) lead = lead < least ? 0 : std::sqrt(lead);
  const double total = std::accumulate(leads.begin(), leads.end(), 0.0);
  for (double& lead : leads) lead /= total;
  return leads;
}

}  // namespace

double Scouting::wanted_depth() const {
  const double asked = range_.depth.value_or(default_depth) * std::numbers::ln10;
  return asked + safety_margin(asked);
}

std::vector<Mission> Scouting::missions(const Snapshot& run) const {
  const bool first = run.scoutings == 0;
  const double walkers = std::clamp(walkers_per_depth * run.right.depth.back(), fewest_walkers, most_walkers);
  std::vector<Mission> missions(scouting_parties, {run.plan.course, stages_of(run),
                                                   static_cast<int>(walkers * (first ? 1 : closer_look))});
  for (int party = 0; party < scouting_parties; ++party) {
    missions[party].course.tilt =
        run.tilt.empty() ? Tilt{band_of(party), band_of(party), even_leads(draws_)} : run.tilt;
  }
  return missions;
}

/// The bands that matter, and those before them: a band may hold only a part of the draws that count, while
/// the parties before it, with all of them, have lost them among the rest. A tilt makes plain histories
/// scarce, so whatever it leaves out falls to a few of them, of great weight.
Tilt Scouting::suspected_tilt(Censuses parties, int stages, double margin) const {
  constexpr int bands_before = 5;  // those of two parties, and one more
  const auto log_rare = [&](int party) {
    return log_probability(parties.subspan(party, 1), stages, 1, Tilt::bands);
  };
  // The bands lie within each other, so the best estimate of the whole is the highest.
  const std::vector<double> log_plain = median_log_plain(parties, stages);
  std::vector<double> log_all = log_plain;
  for (int party = 0; party < length(parties); ++party) {
    const std::vector<double> rare = log_rare(party);
    for (int stage = 0; stage < stages; ++stage)
      log_all[stage] = std::max(log_all[stage], log_add(log_plain[stage], rare[stage]));
  }
  Tilt tilt{.leads = even_leads(draws_)};
  std::vector<double> seen;
  for (int party = 0; party < length(parties); ++party) {
    if (!matters(log_rare(party), log_all, tilt.fair_share(band_of(party), most_rows(parties)), margin))
      continue;
    if (tilt.empty()) tilt.first_band = std::max(band_of(party) - bands_before, 0);
    tilt.last_band = band_of(party);
    add_to(seen, parties[party].leads);
  }
  return tilt.empty() ? Tilt{} : Tilt{tilt.first_band, tilt.last_band, leads_from(seen)};
}

bool Scouting::learn(Snapshot& run, Censuses parties) const {
  const std::vector<int> stages = stages_of(run);
  const RightTail found =
      tail_from(stages, log_probability(parties, length(stages), 0, Tilt::bands), run.right.w_max());
  const int end = run.right.end();
  const bool steering = !run.guidance.empty();
  const bool last_chance = ++run.scoutings >= most_scoutings;
  run.scouted_score = lowest_at(run.plan.course, std::min(end, found.end()));
  run.scouted_depth = found.depth[std::min(end, found.end())];
  if (run.scoutings == 1 && run.plan.course.scored) {
    const double shortfall = found.end() < end ? infinity : found.depth[end] - run.right.depth[end];
    // The scouts do what regrow does. The closer they come to the survey, the less the run needs edits. The
    // cube, because in a deep range chance alone leaves them up to half as far behind as a lost scout.
    const double behind = std::clamp(shortfall / lost, 0.0, 1.0);
    run.edit_effort = std::lerp(least_edit_effort, most_edit_effort, behind * behind * behind);
    if (shortfall > lost) return false;
  }

  const bool was_tilted = !run.tilt.empty();
  if (!was_tilted) run.tilt = suspected_tilt(parties, length(stages), 1);
  // Beside a useful guide even a slight alarm tends to be true: rare draws rescue its nearly doomed classes.
  if (run.scoutings == 1 && !run.tilt.empty() && suspected_tilt(parties, length(stages), luck).empty() &&
      !guide_is_useful(parties)) {
    run.tilt = {};
    return true;
  }
  if (was_tilted && !steering && !confirms(run.tilt, parties, length(stages))) run.tilt = {};
  if (!was_tilted && !run.tilt.empty()) return true;
  if (!may_steer_ && !run.tilt.empty()) {
    run.problems.emplace_back(
        "Part of the tail belongs to histories with a rare draw, which this ladder and move "
        "don't find. Leave tempering.temperatures and tempering.moves at auto.");
    run.tilt = {};
  }
  if (!may_steer_ || (run.tilt.empty() && !steering && !guide_is_useful(parties))) return false;

  run.right = found;
  run.guidance = {stages};
  learn_bonuses(run.guidance, parties, run.tilt.last_band + 2);
  return !last_chance && (reach_further(run, parties) || run.scoutings == 1);
}

/// The survey has missed what the scouts found, so its range is too short, or now and then too long.
bool Scouting::reach_further(Snapshot& run, Censuses parties) const {
  constexpr double overshoot = 1.2;  // the slope is still falling, and another scouting costs as much again
  RightTail& tail = run.right;
  Course& course = run.plan.course;
  const auto resize = [&](int w_max) {
    tail.resize(w_max);
    if (course.scored) extend_marks(course, w_max, std::ranges::max(parties, {}, &Census::highest).highest);
    course.w_max = w_max;
  };
  const int w_max = tail.w_max();
  if (tail.wall > 0 && range_.t_max && !course.scored) resize(static_cast<int>(*range_.t_max));
  if (tail.wall > 0) return false;
  if (range_.t_max || run.target < infinity) {
    const bool arrived = course.scored ? course.marks.back() >= run.target
                                       : w_max >= range_.t_max && run.guidance.stages.back() > w_max;
    if (!arrived) resize(course.scored ? 2 * w_max : static_cast<int>(std::min(4.0 * w_max, *range_.t_max)));
    return !arrived;
  }
  const double wanted = wanted_depth() + doubt_of(parties);
  const auto deep = std::ranges::lower_bound(tail.depth, wanted);
  if (deep < tail.depth.end() - 1) {
    resize(std::max(static_cast<int>(deep - tail.depth.begin()), std::min(run.plan.gauge.home, w_max)));
    return false;
  }
  const double more = std::min(overshoot * (wanted - tail.depth[w_max]) / tail.slope(), 3.0 * w_max) + 2;
  if (w_max == limits::t_max)
    throw TooDeep(range_.depth.value_or(default_depth), tail.depth[w_max] / std::numbers::ln10);
  resize(std::min(w_max + static_cast<int>(more), limits::t_max));
  return true;
}

}  // namespace morantail
