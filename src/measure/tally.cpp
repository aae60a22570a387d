#include "measure/tally.hpp"

#include <algorithm>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {
namespace {

void map_wide(const Mapping& map, const std::string& name, Wide& sum) {
  std::array halves{static_cast<std::uint64_t>(sum), static_cast<std::uint64_t>(sum >> 64U)};
  map(name, halves);
  sum = Wide{halves[1]} << 64U | halves[0];
}

}  // namespace

Usage& Usage::operator+=(const Usage& other) {
  for (std::size_t kind = 0; kind < proposed.size(); ++kind) {
    proposed[kind] += other.proposed[kind];
    accepted[kind] += other.accepted[kind];
  }
  generations += other.generations;
  effort += other.effort;
  edits += other.edits;
  edit_effort += other.edit_effort;
  return *this;
}

Usage total_usage(const std::vector<Usage>& rungs) {
  Usage total;
  for (const Usage& rung : rungs) total += rung;
  return total;
}

Tally& Tally::operator+=(const Tally& other) {
  block += other.block;
  add_to(usage, other.usage);
  add_to(cuts, other.cuts);
  add_to(arrival_steps, other.arrival_steps);
  add_to(swaps_tried, other.swaps_tried);
  add_to(swaps_made, other.swaps_made);
  roots += other.roots;
  for (std::size_t end = 0; end < bunches.size(); ++end) {
    bunches[end].visits += other.bunches[end].visits;
    bunches[end].squares += other.bunches[end].squares;
  }
  const auto middle = outliers.insert(outliers.end(), other.outliers.begin(), other.outliers.end());
  std::inplace_merge(outliers.begin(), middle, outliers.end());
  fractional = fractional || other.fractional;
  add_specimens(specimens, other.specimens);
  add_to(shakes, other.shakes);
  draws += other.draws;
  add_to(coarse, other.coarse);
  price = std::min(price, other.price);
  return *this;
}

Histogram Tally::arrivals() const {
  Histogram sums(arrival_steps.size());
  std::partial_sum(arrival_steps.begin(), arrival_steps.end(), sums.begin());
  return sums;
}

void Tally::count_trips(std::array<std::int64_t, 2>& trips, int left_end, int right_end) const {
  const Histogram reached = arrivals();
  trips[0] += reached[left_end];
  trips[1] += reached[right_end];
}

void Tally::tie(const Mapping& map) {
  map.rows("proposed", usage, &Usage::proposed);
  map.rows("accepted", usage, &Usage::accepted);
  map.column("generations", usage, &Usage::generations);
  map.column("effort", usage, &Usage::effort);
  map.column("edits", usage, &Usage::edits);
  map.column("edit_effort", usage, &Usage::edit_effort);
  map("swaps_tried", swaps_tried);
  map("swaps_made", swaps_made);
  map("roots", roots);
  map_wide(map, "left_visits", bunches[0].visits);
  map_wide(map, "left_squares", bunches[0].squares);
  map_wide(map, "right_visits", bunches[1].visits);
  map_wide(map, "right_squares", bunches[1].squares);
  map("fractional", fractional);
  map_specimens(map.group("specimens"), specimens);
}

}  // namespace morantail
