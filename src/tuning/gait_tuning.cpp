#include "tuning/gait_tuning.hpp"

#include <algorithm>
#include <cmath>

namespace morantail {
namespace {

constexpr double wanted_acceptance = 0.35;
constexpr int enough_tries = 24;  // to tell an acceptance to a tenth, or a kind's worth roughly
constexpr double remembered_tries = 500;
constexpr double least_effort = 0.03;  // of the best kind's; a kind may mend what the others can't
constexpr int most_width = 1024;

}  // namespace

void GaitTuning::Record::add(const Shaken& more) {
  at_this_step += more;
  const double kept = remembered_tries / std::max(tried, remembered_tries);
  tried = kept * tried + static_cast<double>(more.tried);
  progress = kept * progress + static_cast<double>(more.progress) * Shaken::unit;
  effort =
      kept * effort + static_cast<double>(more.effort + 20 * more.tried);  // with that of the move itself
}

void GaitTuning::learn(const Tally& round, int rows) {
  gait_.declares = gait_.declares || round.draws.declares;
  // A single step may draw far more numbers than the others. All rows would have to carry them.
  widest_ = std::max(widest_, round.draws.widest);
  const std::int64_t mean =
      round.draws.drawn / std::max<std::int64_t>(total_usage(round.usage).generations, 1);
  gait_.width = static_cast<int>(
      std::clamp<std::int64_t>(std::min<std::int64_t>(widest_, 4 * mean + 8), 1, most_width));
  gait_.numbers = static_cast<int>(std::min<std::int64_t>(std::int64_t{rows} * gait_.width, limits::rows));

  const int groups = (length(round.shakes) + Gait::kinds - 1) / Gait::kinds;
  records_.resize(std::max(length(records_), groups * Gait::kinds));
  for (int i = 0; i < length(round.shakes); ++i) records_[i].add(round.shakes[i]);
  for (int group = 0; group < groups; ++group) {
    const std::span records = std::span(records_).subspan(group * Gait::kinds, Gait::kinds);
    if (std::ranges::max(records, {}, &Record::tried).tried == 0) continue;
    std::vector<Gait::Zone>& zones = gait_.zones[group % 2];
    while (length(zones) <= group / 2) zones.push_back(Gait::Zone(zones.back()));
    adapt(zones[group / 2], records);
  }
}

void GaitTuning::adapt(Gait::Zone& zone, std::span<Record> records) {
  for (int kind = 0; kind < Gait::shakes; ++kind) {
    Shaken& recent = records[kind].at_this_step;
    if (recent.tried < enough_tries) continue;
    const double acceptance = static_cast<double>(recent.accepted) / static_cast<double>(recent.tried);
    zone.steps[kind] =
        std::clamp(zone.steps[kind] * std::exp(2 * (acceptance - wanted_acceptance)), 1e-6, 2.0);
    recent = {};
  }
  // One unit of progress is credited in advance, so that a kind is not given up before it has been tried.
  const auto rate = [](const Record& record) {
    return record.tried > 0 ? (record.progress + 1) / record.effort : 0;
  };
  const Record& best = *std::ranges::max_element(records, {}, rate);
  const Record& most_tried = *std::ranges::max_element(records, {}, &Record::tried);
  if (most_tried.tried < enough_tries) return;
  for (int kind = 0; kind < Gait::kinds; ++kind) {
    const Record& record = records[kind].tried > 0 ? records[kind] : best;
    zone.chances[kind] =
        (std::pow(rate(record) / rate(best), 3) + least_effort) * record.tried / record.effort;
  }
}

}  // namespace morantail
