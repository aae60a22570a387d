#include "analysis/evidence.hpp"

#include <algorithm>

#include "base/numeric.hpp"

namespace morantail {
namespace {

/// Direct sampling records times before it knows the range. Those past it belong in the overflow bin.
template <class T>
void fit_to_range(std::vector<T>& values, int bins) {
  for (int w = bins + 2; w < length(values); ++w) values[bins + 1] += values[w];
  values.resize(bins + 2);
}

Part part_from(Block block, Weighting weighting, const Evidence& evidence) {
  const int bins = evidence.axis.bins;
  block.counts.resize(evidence.theta.size());
  for (Histogram& counts : block.counts) fit_to_range(counts, bins);
  fit_to_range(block.recorded, bins);
  if (evidence.weightings.empty()) weighting.recorded.assign(block.recorded.begin(), block.recorded.end());
  weighting.recorded.resize(bins + 2);
  weighting.offset.resize(bins + 2);
  return {std::move(weighting), std::move(block.counts)};
}

}  // namespace

void map_samples(const Mapping& map, std::vector<Sample>& samples) {
  map.column("index", samples, &Sample::index);
  map.column("w", samples, &Sample::w);
  map.column("recorded", samples, &Sample::recorded);
}

void map_specimens(const Mapping& map, std::vector<Specimen>& specimens) {
  map.column("drawer", specimens, &Specimen::drawer);
  map.column("ticket", specimens, &Specimen::ticket);
  map.column("score", specimens, &Specimen::score);
  map_histories(map, specimens);
}

std::size_t bytes_of(const std::vector<Specimen>& specimens) {
  std::size_t bytes = 0;
  for (const Specimen& specimen : specimens) bytes += bytes_of(specimen.xi);
  return bytes;
}

void add_specimens(std::vector<Specimen>& kept, std::vector<Specimen> others) {
  const auto middle =
      kept.insert(kept.end(), std::make_move_iterator(others.begin()), std::make_move_iterator(others.end()));
  std::inplace_merge(kept.begin(), middle, kept.end(), [](const Specimen& a, const Specimen& b) {
    return std::pair(a.drawer, a.ticket) < std::pair(b.drawer, b.ticket);
  });
  const auto same_drawer = [](const Specimen& a, const Specimen& b) { return a.drawer == b.drawer; };
  kept.erase(std::unique(kept.begin(), kept.end(), same_drawer), kept.end());
}

void map_axis(const Mapping& map, Axis& axis) {
  map("bins", axis.bins);
  map("scale", axis.scale);
  map("width", axis.width);
  map("first", axis.first);
}

void Evidence::add_to_scatter(const Sample& sample) {
  if (sample.w > axis.bins || !recorder) return;
  const double time = sample.w;
  scatter.push_back({time, static_cast<double>(sample.recorded) / time / recorder->terms_per_step});
}

Part Evidence::part(int b) const {
  return part_from(unpack<Block>(blocks[b]), weightings.empty() ? Weighting{} : weightings[b], *this);
}

Part Evidence::total() const {
  Block sum;
  for (const Bytes& packed : blocks) sum += unpack<Block>(packed);
  Weighting sums;
  for (const Weighting& weighting : weightings) {
    add_to(sums.recorded, weighting.recorded);
    add_to(sums.offset, weighting.offset);
  }
  return part_from(sum, sums, *this);
}

void Evidence::tie(const Mapping& map) {
  map_axis(map.group("axis"), axis);
  map("theta", theta);
  map.rows("log_weight", log_weight, std::identity());
  map_blocks(map.group("blocks"), blocks);
  map.rows(
      "weightings/excess_in_bin", weightings, [](Weighting & w) -> auto& { return w.excess.in_bin; });
  map.rows(
      "weightings/excess_on_rung", weightings, [](Weighting & w) -> auto& { return w.excess.on_rung; });
  map.rows("weightings/recorded", weightings, &Weighting::recorded);
  map.rows("weightings/offset", weightings, &Weighting::offset);
  Recorder stored = recorder.value_or(Recorder{"", 0});
  map("recorder/name", stored.name);
  map("recorder/terms_per_step", stored.terms_per_step);
  if (stored.terms_per_step > 0) recorder = stored;
  map.column(
      "scatter/t", scatter, [](auto& point) -> auto& { return point[0]; });
  map.column(
      "scatter/recorded", scatter, [](auto& point) -> auto& { return point[1]; });
  map_specimens(map.group("specimens"), specimens);
  map("roots", roots);
  map("left_end", left_end);
  map("right_end", right_end);
  map("problems", problems);
  map("notes", notes);
  map("open_ended", open_ended);
}

}  // namespace morantail
