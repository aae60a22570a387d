#include "tuning/heating.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/scout.hpp"

namespace morantail {
namespace {

constexpr int most_numbers = 2000;
constexpr int most_heatings = 8;  // of both tails
constexpr int most_beacons = 16;
constexpr double largest_discount = 4;  // in ln P: a way with 2% of the tail still gets a beacon
constexpr double least_barrier = 2.5;   // in ln P; the chains get over a lower one often enough

double own_depth(const Find& find) { return find.beacon.log_depth; }

/// By the angle between them. They may be of different widths only if they come from different surveys.
bool are_alike(const Beacon& a, const Beacon& b) {
  const auto product = [](const Beacon& x, const Beacon& y) {
    double sum = 0;
    for (std::size_t i = 0; i < std::min(x.linear.size(), y.linear.size()); ++i)
      sum += x.mean(i) * y.mean(i) + (x.variance(i) - 1) * (y.variance(i) - 1) / 8;
    return sum;
  };
  return a.width == b.width && product(a, b) > 0.7 * std::sqrt(product(a, a) * product(b, b));
}

/// Several parties find the same way, each with its own noise. Their mean is a far better beacon.
std::vector<Find> joined(const std::vector<Find>& finds) {
  std::vector<Find> ways;
  std::vector<int> members;
  for (const Find& find : finds) {
    const auto way =
        std::ranges::find_if(ways, [&](const Find& any) { return are_alike(any.beacon, find.beacon); });
    if (way == ways.end()) {
      ways.push_back(find);
      members.push_back(1);
      continue;
    }
    const double share = 1.0 / ++members[way - ways.begin()];
    std::vector<double> mean;
    std::vector<double> variance;
    for (std::size_t i = 0; i < find.beacon.linear.size(); ++i) {
      const double apart = find.beacon.mean(i) - way->beacon.mean(i);
      mean.push_back(way->beacon.mean(i) + share * apart);
      variance.push_back(std::lerp(way->beacon.variance(i), find.beacon.variance(i), share) +
                         share * (1 - share) * apart * apart);
    }
    way->beacon = Beacon::of(mean, variance, find.beacon.right, find.beacon.width);
  }
  return ways;
}

}  // namespace

bool Heating::is_possible(const Brief& brief, const Chart& chart) {
  return brief.kernel.unknown && chart.course.marks.scored && chart.problems.empty() &&
         chart.pace.gait.gait().numbers <= most_numbers;
}

double Heating::log_depth_at(int w) const {
  if (right_) return chart_.right.log_depth[std::min(w, chart_.right.end())];
  return w < chart_.home ? -chart_.left.log_cdf[std::max(w, chart_.left.end)] : 0;
}

Sighting Heating::goal() const {
  const Marks& marks = chart_.course.marks;
  const int end = right_ ? chart_.right.end() : chart_.left.end;
  const bool stalled = right_ ? chart_.right.wall > 0 : !chart_.left.reached_goal;
  const int below = right_ == stalled ? end : end - 1;
  return {below >= 1 ? marks.highest_at(below) : just_below(marks.scores[0]),
          stalled ? infinity : log_depth_at(end), right_};
}

std::vector<Heat> Heating::heats() const {
  const Sighting aim = goal();
  const Gait& gait = chart_.pace.gait.gait();
  const auto effort = static_cast<double>(chart_.pace.spent[static_cast<std::size_t>(right_)]);
  Heat heat{right_, aim.score, chart_.pace.rows, gait.width, {}, {}, effort / 2 / scouting_parties};
  for (const Walker& walker : chart_.deepest[static_cast<std::size_t>(right_)]) {
    if (aim.log_depth == infinity) break;  // none of them shows a way past the wall
    heat.known.push_back(walker.xi);
    heat.known_depths.push_back(log_depth_at(chart_.course.marks.w_of(walker.score)));
  }
  std::vector<Heat> heats(scouting_parties, heat);
  for (int party = 0; party < scouting_parties; ++party)
    heats[party].address = chart_.heatings * scouting_parties + party;
  return heats;
}

/// The weights on the score lead along a way whose share of the tail is about the same all along, as each of
/// the terms of a heavy-tailed sum has. A way is hidden if its share is much smaller somewhere before the
/// end.
bool Heating::is_hidden(const Find& find) const {
  const auto rarity = [&](const std::array<double, 2>& point) {
    return point[0] - log_depth_at(chart_.course.marks.w_of(point[1]));
  };
  return rarity(std::ranges::max(find.path, {}, rarity)) > rarity(find.path.back()) + least_barrier;
}

bool Heating::needs_beacon(const Brief& brief, const Find& find, double log_depth) const {
  std::vector<double> mean(find.beacon.linear.size());
  for (std::size_t i = 0; i < mean.size(); ++i) mean[i] = find.beacon.mean(i);
  const auto covers = [&](const Beacon& beacon) {
    return beacon.right == right_ &&
           (are_alike(beacon, find.beacon) || beacon.depth_of(mean) > beacon.log_depth / 2);
  };
  if (std::ranges::any_of(chart_.course.beacons, covers)) return false;
  const double surveyed = goal().log_depth;
  if (surveyed == infinity) return log_depth < 2 * brief.log_depth() + largest_discount;
  if (-find.log_p < surveyed - 1) return true;
  // Scouts that have steered the run know this way. A beacon does better than a guide only if it fits well.
  if (right_ && !chart_.course.guidance.empty() &&
      (!chart_.course.tilt.empty() || -find.log_p > surveyed + 1))
    return false;
  return log_depth < surveyed + largest_discount && is_hidden(find);
}

Chart Heating::learn(const Brief& brief, std::span<const Find> finds) {
  const Sighting aim = goal();
  ++chart_.heatings;
  std::vector<Find> sorted(finds.begin(), finds.end());
  std::ranges::stable_sort(sorted, std::greater(), &Find::log_p);
  // The best of several estimates is no longer unbiased, but it is no higher than their sum.
  if (!sorted.empty() && sorted[0].log_p > -infinity) {
    chart_.sightings.push_back({right_ ? std::nextafter(aim.score, infinity) : aim.score,
                                std::log(length(sorted)) - sorted[0].log_p, right_});
  }
  // A scout that has not cooled all the way leaves a beacon far deeper than its way, which would only hold
  // walkers up.
  if (!sorted.empty()) {
    const double deepest =
        std::max(-sorted[0].log_p, std::ranges::min(sorted, {}, own_depth).beacon.log_depth) +
        largest_discount;
    std::erase_if(sorted, [&](const Find& find) { return own_depth(find) > deepest; });
  }
  for (Find& find : joined(sorted)) {
    // By either measure a poor fit makes a way look rarer than it is.
    const double log_depth = std::min(-find.log_p, find.beacon.log_depth);
    if (!needs_beacon(brief, find, log_depth)) continue;
    if (!brief.may_steer() || length(chart_.course.beacons) == most_beacons ||
        chart_.heatings > most_heatings) {
      chart_.problems.emplace_back(
          brief.may_steer()
              ? "There are more ways into the tail than the run can follow, and the score does not lead "
                "along "
                "them. Declare rare draws with row.chance() or row.choice(), or let the score show how near "
                "a "
                "history has come."
              : "Part of the tail belongs to a kind of history that this ladder does not find. Leave "
                "tempering.temperatures at auto.");
      break;
    }
    find.beacon.discount = std::max(log_depth - aim.log_depth, 0.0);
    // A noisy beacon points a little beside its way, so the weights must lead further along it to get there.
    find.beacon.log_depth += least_barrier;
    chart_.course.beacons.push_back(find.beacon);
    has_new_beacons_ = true;
    if (!right_) continue;
    chart_.course.guidance = {};
    chart_.course.tilt = {};
    chart_.pace.edit_share = 1;  // regrow can't keep a history on its way to a beacon
  }
  // Another survey could not save the run.
  has_new_beacons_ = has_new_beacons_ && chart_.problems.empty();
  return chart_;
}

}  // namespace morantail
