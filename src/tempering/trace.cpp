#include "tempering/trace.hpp"

#include <algorithm>

#include "base/numeric.hpp"

namespace morantail {

void Trace::restart(int rungs) {
  points.assign(rungs, {});
  moves_made.assign(rungs, 0);
  tuning_moves.assign(rungs, 0);
}

void Trace::extend(const std::vector<std::vector<int>>& new_points,
                   const std::vector<std::int64_t>& moves_per_sweep, std::int64_t sweeps) {
  for (int rung = 0; rung < length(points); ++rung) {
    points[rung].insert(points[rung].end(), new_points[rung].begin(), new_points[rung].end());
    moves_made[rung] += moves_per_sweep[rung] * sweeps;
  }
}

void Trace::copy_to(Diagnostics& diagnostics) const {
  std::size_t longest = 0;
  for (const std::vector<int>& rung : points) longest = std::max(longest, rung.size());
  for (std::int64_t move = 0; diagnostics.trace_move.size() < longest; move = next_trace_move(move)) {
    diagnostics.trace_move.push_back(move);
  }
  diagnostics.trace = points;
  for (std::vector<int>& rung : diagnostics.trace) rung.resize(longest);
  diagnostics.tuning_moves = tuning_moves;
}

}  // namespace morantail
