#include "tuning/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr double clock_tolerance = 0.15;  // in ln w; a survey knows no better

/// The histogram of a main rung rises by a factor e^rise from the median to the end of the range. Within
/// these, the variance at the end is within a few percent of its least.
constexpr double lowest_rise = -0.5;
constexpr double highest_rise = 2;

/// A bridge lies, on a logarithmic scale, between no bias and this far short of flat.
constexpr double bridge_rise = 0.5;

/// Six digits, so that the ladder is pleasant to read and pasting it loses nothing.
double tidy(double value) {
  const std::string text = fmt::format("{:.6g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// Few knots that follow the profile (Ramer, Douglas and Peucker).
std::vector<Knot> clock_of(const std::vector<double>& profile, double rate) {
  std::vector<Knot> clock{{1, tidy(profile[1] / rate)}};
  std::vector<int> ends{length(profile) - 1};
  while (!ends.empty() && ends.back() > clock.back().t) {
    const int first = clock.back().t;
    const int last = ends.back();
    const double slope = (profile[last] - profile[first]) / (last - first);
    const auto miss = [&](int t) { return std::abs(profile[first] + slope * (t - first) - profile[t]); };
    int worst = last;
    for (int t = first + 1; t < last; ++t) worst = miss(t) > miss(worst) ? t : worst;
    if (miss(worst) > clock_tolerance) {
      ends.push_back(worst);
    } else {
      clock.push_back({last, tidy(profile[last] / rate)});
      ends.pop_back();
    }
  }
  return clock;
}

/// The biases of one side's rungs, in increasing order, as multiples of the one that flattens `depth`.
///
/// The variance at the end of the range is least if all rungs together sample evenly, so the main rungs
/// differ only by a slight rise. Bridges, in geometric steps, let the unbiased rung swap with them.
std::vector<double> biases(int rungs, double depth) {
  const double scale = std::max(depth, 8.0);
  const int bridges = rungs < 3 ? 0 : std::max(1, rungs / 8);
  const int main = rungs - bridges;
  std::vector<double> result;
  for (int i = 1; i <= bridges; ++i) result.push_back(1 - std::pow(bridge_rise / scale, i / (bridges + 1.0)));
  for (int i = 0; i < main; ++i) {
    result.push_back(1 + (main == 1 ? 0 : std::lerp(lowest_rise, highest_rise, i / (main - 1.0))) / scale);
  }
  return result;
}

}  // namespace

int replica_count(const TemperingOptions& options, Tails tails) {
  if (!options.temperatures.empty()) return length(options.temperatures);
  return options.replicas.value_or(tails == Tails::both ? 16 : 8);
}

int ladder_count(const TemperingOptions& options, int rungs, int ranks) {
  return options.ladders.value_or(std::max(1, ranks / rungs));
}

Ladder flat_ladder(const std::vector<double>& profile, int rungs, bool right) {
  return {std::vector<double>(rungs, right ? -1 : 1), clock_of(profile, 1)};
}

double critical_rate(const std::vector<double>& profile) {
  const int last = length(profile) - 1;
  const int first = 1 + last / 4;
  const double rise = profile[last] - std::max(profile[first], 0.0);
  return rise > clock_tolerance ? rise / (last - first) : 1;
}

Ladder place_rungs(const std::vector<double>& profile, int rungs, double left_share) {
  const double rate = critical_rate(profile);
  const int fewest = left_share < 1 ? std::max(rungs / 5, 1) : 0;
  const int left_rungs = profile[1] < 0 || left_share == 1
                             ? std::clamp(static_cast<int>(left_share * rungs), fewest, rungs - 1 - fewest)
                             : 0;
  Ladder ladder{{}, clock_of(profile, rate)};
  for (const double bias : biases(left_rungs, -profile[1]))
    ladder.temperatures.push_back(tidy(1 / (rate * bias)));
  std::reverse(ladder.temperatures.begin(), ladder.temperatures.end());
  ladder.temperatures.push_back(infinity);
  for (const double bias : biases(rungs - 1 - left_rungs, profile.back())) {
    ladder.temperatures.push_back(tidy(-1 / (rate * bias)));
  }
  return ladder;
}

}  // namespace morantail
