#include "tempering/snapshot.hpp"

namespace morantail {
namespace {

void map_walkers(const Mapping& map, std::vector<Walker>& walkers) {
  map_histories(map, walkers);
  map.column("score", walkers, &Walker::score);
  map.column(
      "highest", walkers, [](Walker & walker) -> auto& { return walker.excursion.highest; });
  map.column(
      "lowest", walkers, [](Walker & walker) -> auto& { return walker.excursion.lowest; });
  map.rows(
      "visits", walkers, [](Walker & walker) -> auto& { return walker.excursion.visits; });
}

}  // namespace

Snapshot::Snapshot(Brief brief) : tuner(std::move(brief)), walkers(tuner.brief().rungs()) {
  trace.restart(length(walkers));
}

void Snapshot::tie(const Mapping& map) {
  if (!tuner.tie(map)) {
    *this = Snapshot(tuner.brief());
    return map("generations", generations);
  }
  map("sweep", sweep);
  map("generations", generations);
  map_walkers(map.group("walkers"), walkers);
  measurements.blocks.tie(map.group("blocks"));
  measurements.rest.tie(map.group("measured"));
  map("round_trips", measurements.round_trips);
  map_samples(map.group("samples"), measurements.samples);
  map.rows("trace/points", trace.points, std::identity());
  map("trace/moves_made", trace.moves_made);
  map("trace/tuning_moves", trace.tuning_moves);
}

}  // namespace morantail
