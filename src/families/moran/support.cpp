#include "families/moran/moran.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>

#include "families/moran/offspring.hpp"

namespace morantail {
namespace {

constexpr int never = std::numeric_limits<int>::max();

/// The generations first … last, which reproduce at one size. The last one ends with a resize to `next`.
struct Period {
  std::int64_t first;
  std::int64_t last;
  int population;
  int next;
  OffspringRange offspring;
};

std::vector<Period> periods_of(const Moran& model) {
  std::vector<Period> periods;
  std::int64_t first = 1;
  int population = model.population;
  const auto close = [&](std::int64_t last, int next) {
    periods.push_back(
        {first, last, population, next, offspring_range(model.offspring, population / deme_count(model))});
    first = last + 1;
    population = next;
  };
  for (const Resize& resize : model.sizes) close(resize.from, resize.population);
  close(never, population);
  return periods;
}

/// Counts how fast labels can die: one for each individual that is replaced or removed.
int shortest_time(const Moran& model, const std::vector<Period>& periods) {
  const int demes = deme_count(model);
  const int at_least = demes > 1 ? 2 : 1;  // no label leaves its deme before the first generation ends
  std::int64_t spare = lineage_count(model) - 1;
  for (const Period& period : periods) {
    const std::int64_t rate = std::int64_t{demes} * std::max(period.offspring.most - 1, 0);
    const std::int64_t span = period.last - period.first + 1;
    if (spare <= rate * span) return std::max(at_least, static_cast<int>(period.first + (spare - 1) / rate));
    spare -= rate * span + std::max(period.population - period.next, 0);
    if (spare <= 0) return std::max(at_least, static_cast<int>(period.last));
  }
  return never;
}

/// Leaves out the largest families, as far as they are rare.
std::optional<int> shortest_ordinary_time(const Moran& model, std::vector<Period> periods) {
  if (std::holds_alternative<BetaLaw>(model.offspring)) return std::nullopt;
  bool has_rare = false;
  for (Period& period : periods) {
    std::vector<Mass> masses = offspring_masses(model.offspring, period.population / deme_count(model));
    for (double tail = 0; (tail += masses.back().probability) < rare_family; masses.pop_back())
      has_rare = true;
    period.offspring.most = masses.back().value;
  }
  return has_rare ? std::optional(shortest_time(model, periods)) : std::nullopt;
}

/// T is bounded only if at some time the super parent is sure to replace the whole population.
std::optional<int> longest_time(const std::vector<Period>& periods) {
  for (const Period& period : periods) {
    if (period.offspring.least == period.population) return static_cast<int>(period.first);
  }
  return std::nullopt;
}

}  // namespace

Support support_of(const Moran& model) {
  const std::vector<Period> periods = periods_of(model);
  const std::optional<int> longest = longest_time(periods);
  return {.shortest = shortest_time(model, periods),
          .longest = longest,
          .endless = !longest,
          .settled = model.sizes.empty() ? 0.0 : model.sizes.back().from,
          .shortest_ordinary = shortest_ordinary_time(model, periods)};
}

bool always_fixes(const Moran& model) {
  const std::vector<Period> periods = periods_of(model);
  return longest_time(periods) || periods.back().offspring.most >= 2;
}

int largest_population(const Moran& model) {
  int largest = model.population;
  for (const Resize& resize : model.sizes) largest = std::max(largest, resize.population);
  return largest;
}

}  // namespace morantail
