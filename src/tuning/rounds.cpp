#include "tuning/rounds.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "tuning/calibration.hpp"

namespace morantail {
namespace {

constexpr int fewest_rows_for_sweeps = 128;  // below this, a message costs more than a replay
constexpr int fewest_moves = 8;              // so that drawing the rails anew is not most of a sweep

}  // namespace

void begin_stage(Snapshot& run, Stage stage) {
  run.stage = stage;
  run.stage_start = run.sweep;
}

int rows_of(const Snapshot& run) {
  if (!run.plan.course.scored) return run.plan.course.w_max;
  int rows = 1;
  for (const Walker& walker : run.walkers) rows = std::max(rows, length(walker.keys));
  return rows;
}

void balance(Snapshot& run, const std::vector<Usage>& usage, double sweep) {
  Plan& plan = run.plan;
  const double generations = sweep * std::max(rows_of(run), fewest_rows_for_sweeps);
  plan.moves = redraws(run) ? balance_moves(usage, 0, redraw_moves)
                            : balance_moves(usage, generations,
                                            plan.course.scored ? fewest_moves_with_score : fewest_moves);
  if (plan.edit_share > 0 && plan.edit_share < 1 && usage.back().edits < usage.back().moves())
    plan.edit_share = balance_edits(usage.back(), run.edit_effort);
}

void balance_alike(Snapshot& run, double sweep) {
  if (run.round.usage.empty()) return;
  balance(run, std::vector<Usage>(run.plan.ladder.size(), total_usage(run.round.usage)), sweep);
}

void start_cold(Snapshot& run, const Kernel& kernel, int rungs) {
  constexpr int cold_rows = 64;
  const RareProposals proposals(kernel);
  for (int rung = 0; rung < rungs; rung += 2) {
    Row random(run.sweep * limits::replicas + rung);
    Walker& walker = run.walkers[rung] = {Keys(cold_rows), not_a_number, {}};
    std::ranges::generate(walker.keys, [&] { return proposals.draw(random); });
  }
}

}  // namespace morantail
