#include "tuning/calibration.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "analysis/result.hpp"

namespace morantail {
namespace {

/// Acceptance falls by up to 0.35 for each factor e in a count, so this can't oscillate.
constexpr double redraw_gain = 2.5;

double ratio(std::int64_t a, std::int64_t b) {
  return static_cast<double>(a) / static_cast<double>(std::max<std::int64_t>(b, 1));
}

}  // namespace

std::vector<std::int64_t> balance_moves(const std::vector<Usage>& usage, double generations, double fewest) {
  double cheapest_generation = infinity;
  double dearest_move = 0;
  for (const Usage& rung : usage) {
    cheapest_generation =
        std::min(cheapest_generation, ratio(rung.effort, std::max(rung.generations, rung.moves())));
    dearest_move = std::max(dearest_move, ratio(rung.effort, rung.moves()));
  }
  const double effort = std::max(generations * cheapest_generation, fewest * dearest_move);
  std::vector<std::int64_t> moves(usage.size());
  std::transform(usage.begin(), usage.end(), moves.begin(), [effort](const Usage& rung) {
    return std::llround(effort / ratio(rung.effort, rung.moves()));
  });
  return moves;
}

double balance_edits(const Usage& usage, double effort_share) {
  if (usage.edits == 0 || usage.edits == usage.moves()) return 0.5;
  const double regrow = ratio(usage.effort - usage.edit_effort, usage.moves() - usage.edits);
  return effort_share * regrow /
         (effort_share * regrow + (1 - effort_share) * ratio(usage.edit_effort, usage.edits));
}

void adapt_redraw_counts(std::array<double, 3>& counts, const Usage& usage,
                         const std::array<double, 3>& largest) {
  for (std::size_t kind = 0; kind < counts.size(); ++kind) {
    const double acceptance = ratio(usage.accepted[kind], usage.proposed[kind]);
    counts[kind] = std::clamp(counts[kind] * std::exp(redraw_gain * (acceptance - 0.5)), 1.0, largest[kind]);
  }
}

int stride_bits_for(int rows, double log_depth) {
  const double typical_cut = rows / std::max(log_depth, 1.0);
  const double stride = std::max({1.0, typical_cut / 8, 2 * rows / most_kept_states});
  return static_cast<int>(std::bit_width(static_cast<unsigned>(stride))) - 1;
}

}  // namespace morantail
