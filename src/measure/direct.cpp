#include "measure/direct.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/analyse.hpp"
#include "analysis/weigh.hpp"
#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "measure/batch.hpp"

namespace morantail {
namespace {

/// A run that waits for a precision ends here if it has not once seen the end of its range: a second or so.
constexpr std::int64_t samples_to_sight_the_end = std::int64_t{1} << 23;
constexpr std::int64_t fewest_for_precision = 4096;  // 64 samples in each block
constexpr int samples_for_width = 256;               // only its power of ten is needed

}  // namespace

Direct::Direct(Crew& crew, const Kernel& kernel, const Range& range, StopRule stop)
    : crew_(crew), support_(kernel.support), recorder_(kernel.recorder), range_(range), stop_(stop) {
  if (kernel.simulators.scored) fine_ = {.scale = Scale::whole, .width = range.bin.value_or(0)};
}

bool Direct::finished() {
  const std::int64_t samples = blocks_.units();
  if (stop_.units && samples >= *stop_.units) return true;
  if (!stop_.precision || !blocks_.at_check() || samples < fewest_for_precision) return false;
  if (reach().survivors == 0) return !stop_.units && samples >= samples_to_sight_the_end;
  if (precision() > *stop_.precision) return false;
  const Result result = findings().result;
  return result.precision <= *stop_.precision && (result.converged() || precision() < *stop_.precision / 4);
}

std::int64_t Direct::advance(std::int64_t samples) {
  if (fine_.width == 0 && !choose_width()) return 0;
  const std::int64_t first = blocks_.units();
  samples = std::min({samples, blocks_.room(), stop_.units.value_or(first + samples) - first});
  const auto start = [&](int rank) { return first + samples * rank / crew_.size(); };
  std::vector<BatchReport> reports;
  for (const Bytes& answer : crew_.ask([&](int rank) {
         return pack(Batch{start(rank), start(rank + 1), scatter_stride(), bins_per_drawer_, fine_});
       })) {
    if (reports.emplace_back(unpack<BatchReport>(answer)).interrupted) return 0;
  }
  Block block;
  for (BatchReport& report : reports) {
    block += report.block;
    if (report.fractional) fine_.scale = Scale::real;
    scatter_.insert(scatter_.end(), report.scatter.begin(), report.scatter.end());
    keep(std::move(report.specimens));
    generations_ += report.generations;
  }
  blocks_.add(block, samples);
  count(block);
  std::erase_if(scatter_,
                [stride = scatter_stride()](const Sample& s) { return (s.index & (stride - 1)) != 0; });
  return samples;
}

/// More samples only widen the range, so bins that suit the bulk of a few are fine enough for any result.
bool Direct::choose_width() {
  const auto report = unpack<BatchReport>(crew_.ask(
      [&](int rank) { return pack(Batch{.end = rank == 0 ? samples_for_width : 0, .axis = fine_}); })[0]);
  if (report.interrupted) return false;
  std::vector<double> scores = report.scores;
  std::ranges::sort(scores);
  const bool whole = std::ranges::all_of(scores, [](double score) { return score == std::floor(score); });
  const double lowest = support_.lowest.value_or(scores.front());
  const double bulk = scores[scores.size() * 3 / 4];
  const double highest = range_.t_max.value_or(bulk > scores.front() ? bulk : scores.back());
  fine_ = axis_between(lowest, highest, whole ? Scale::whole : Scale::real, {});
  return true;
}

void Direct::count(const Block& block) {
  for (const CellCount& entry : block.cells) counts_[entry.cell.bin] += entry.count;
  for (int w = 1; !block.counts.empty() && w < length(block.counts[0]); ++w) {
    if (block.counts[0][w] > 0) counts_[w] += block.counts[0][w];
  }
}

/// Each drawer keeps its first history, and drawers double in size when they are too many. Taking histories
/// one by one makes the choice the same however they came in batches.
void Direct::keep(std::vector<Specimen> specimens) {
  const auto drawer = [&](const Specimen& specimen) { return drawer_of(specimen.drawer, bins_per_drawer_); };
  for (Specimen& specimen : specimens) {
    const auto place = std::ranges::lower_bound(specimens_, drawer(specimen), {}, drawer);
    if (place != specimens_.end() && drawer(*place) == drawer(specimen)) continue;
    specimen.ticket = ++specimens_seen_;
    specimens_.insert(place, std::move(specimen));
    while (length(specimens_) > 2 &&
           (length(specimens_) > 2 * limits::specimens || bytes_of(specimens_) > limits::specimen_bytes)) {
      bins_per_drawer_ *= 2;
      std::ranges::sort(specimens_, {},
                        [&](const Specimen& kept) { return std::pair(drawer(kept), kept.ticket); });
      const auto same_drawer = [&](const Specimen& a, const Specimen& b) { return drawer(a) == drawer(b); };
      specimens_.erase(std::unique(specimens_.begin(), specimens_.end(), same_drawer), specimens_.end());
    }
  }
}

/// A power of 2 that keeps a few thousand histories.
std::int64_t Direct::scatter_stride() const { return std::max<std::int64_t>(blocks_.block_length() / 32, 1); }

Direct::Reach Direct::reach() const {
  const bool steps = fine_.scale == Scale::steps;
  const std::int64_t longest = steps ? support_.longest.value_or(limits::t_max) : fine_.multiple_of(infinity);
  const std::int64_t last =
      std::min(range_.t_max ? fine_.multiple_of(*range_.t_max) : counts_.rbegin()->first, longest);
  const double rare = static_cast<double>(blocks_.units()) * std::pow(10, -range_.depth.value_or(infinity));
  Reach reach{last, blocks_.units()};
  for (const auto& [multiple, count] : counts_) {
    if (multiple >= last) break;
    reach.survivors -= count;
    if (static_cast<double>(reach.survivors) > rare) continue;
    reach.multiple = multiple + 1;
    break;
  }
  if (range_.t_max) reach.multiple = fine_.multiple_of(*range_.t_max);
  const bool at_wall = steps && last == support_.longest;
  if (range_.depth && static_cast<double>(reach.survivors) > rare && !at_wall) reach.survivors = 0;
  return reach;
}

/// The binomial error of ln P(T ≥ t_max), which is quicker to have than an analysis.
double Direct::precision() const {
  return std::sqrt(1 / static_cast<double>(reach().survivors) - 1 / static_cast<double>(blocks_.units()));
}

Standing Direct::standing() const {
  const auto samples = static_cast<double>(blocks_.units());
  Standing standing{.units = blocks_.units(), .depth = std::log10(std::max(samples, 1.0))};
  if (samples > 0 && (range_.t_max || range_.depth) && reach().survivors > 0)
    standing.precision = precision();
  if (stop_.precision) standing.fraction_done = std::pow(*stop_.precision / standing.precision, 2);
  if (stop_.units)
    standing.fraction_done = std::fmax(standing.fraction_done, samples / static_cast<double>(*stop_.units));
  return standing;
}

/// For a depth, all of the last bin must lie past it. A given t_max was rounded up to the counted bins, so
/// those are kept.
Axis Direct::axis(const Reach& end) const {
  const bool steps = fine_.scale == Scale::steps;
  const double lowest = steps ? 1 : support_.lowest.value_or(fine_.times_width(counts_.begin()->first));
  const double highest = fine_.times_width(end.multiple);
  const double width = range_.bin.value_or(
      range_.t_max ? fine_.width
                   : std::max(fine_.width, axis_between(lowest, highest, fine_.scale, {}).width));
  Axis axis = axis_between(lowest, highest, fine_.scale, width);
  const bool cuts_through = axis.bin_of(fine_.times_width(end.multiple - 1)) == axis.bins;
  if (range_.depth && cuts_through && fine_.times_width(counts_.rbegin()->first) > axis.t_max()) ++axis.bins;
  return axis;
}

Evidence Direct::evidence() const {
  const Reach end = reach();
  const Axis wanted = axis(end);
  Evidence evidence;
  evidence.theta = {infinity};
  evidence.roots = static_cast<double>(blocks_.units());
  evidence.specimens = specimens_;
  std::erase_if(evidence.specimens, [&](const Specimen& kept) { return kept.score > wanted.ceiling(); });
  // Drawers that double for their number alone leave more than this.
  if (bins_per_drawer_ > 1 && length(specimens_) < limits::specimens) {
    evidence.notes.emplace_back("Histories are large, so fewer are kept for replay.");
  }
  if (end.survivors == 0) {
    evidence.notes.push_back(fmt::format(
        "Simple sampling saw no {} past t = {}, short of the range asked for. Tempering goes deeper.",
        fine_.scale == Scale::steps ? "time" : "value", fine_.times_width(counts_.rbegin()->first)));
  }
  if (fine_.scale != Scale::steps) {
    evidence.axis = wanted;
    evidence.right_end = wanted.bins;
    weigh_cells(evidence, blocks_.packed(), fine_.width,
                [](int /*rung*/, const Cell& /*cell*/) { return 0.0; });
    return evidence;
  }
  const int bins = evidence.axis.bins = static_cast<int>(wanted.t_max());
  evidence.right_end = std::min(bins, support_.longest.value_or(bins));
  evidence.log_weight = {std::vector<double>(bins + 2)};
  evidence.open_ended = !range_.t_max;
  evidence.blocks = blocks_.packed();
  evidence.recorder = recorder_;
  for (const Sample& sample : scatter_) evidence.add_to_scatter(sample);
  return rebinned(std::move(evidence), wanted);
}

Findings Direct::findings() const {
  Findings found;
  if (blocks_.units() > 0) found.evidence = evidence();
  found.result = analyse(found.evidence, support_);
  return found;
}

void Direct::tie(const Mapping& map) {
  map_axis(map.group("axis"), fine_);
  blocks_.tie(map.group("blocks"));
  map_samples(map.group("samples"), scatter_);
  map_specimens(map.group("specimens"), specimens_);
  map("specimens_seen", specimens_seen_);
  map("bins_per_drawer", bins_per_drawer_);
  map("generations", generations_);
  if (map.saves()) return;
  counts_.clear();
  for (const Bytes& block : blocks_.packed()) count(unpack<Block>(block));
}

}  // namespace morantail
