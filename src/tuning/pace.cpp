#include "tuning/pace.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace morantail {
namespace {

constexpr double survey_sweep = 4;  // in histories
constexpr int fewest_rows = 128;    // below this, a message costs more than a replay
/// In a sweep, so that drawing the rails anew is not most of it. An edit changes a score by little.
constexpr int fewest_moves = 8;
constexpr int fewest_moves_with_score = 64;

double ratio(std::int64_t a, std::int64_t b) {
  return static_cast<double>(a) / static_cast<double>(std::max<std::int64_t>(b, 1));
}

/// The share of a rung's moves that must be edits for them to take a share of its effort.
double share_of_edits(const Usage& usage, double effort_share) {
  const double regrow = effort_share * ratio(usage.effort - usage.edit_effort, usage.moves() - usage.edits);
  return regrow / (regrow + (1 - effort_share) * ratio(usage.edit_effort, usage.edits));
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

int stride_bits_for(int rows, double log_depth) {
  const double typical_cut = rows / std::max(log_depth, 1.0);
  const double stride = std::max({1.0, typical_cut / 8, 2 * rows / most_kept_states});
  return static_cast<int>(std::bit_width(static_cast<unsigned>(stride))) - 1;
}

void Pace::balance(const std::vector<Usage>& usage, const Marks& marks, std::span<const Walker> walkers,
                   double histories) {
  rows = marks.scored ? 1 : marks.w_max;
  for (const Walker& walker : marks.scored ? walkers : walkers.first(0))
    rows = std::max(rows, length(walker.xi.keys));
  moves = balance_moves(usage, histories * std::max(rows, fewest_rows),
                        marks.scored ? fewest_moves_with_score : fewest_moves);
  const Usage& last = usage.back();
  if (edit_share < 1 && last.edits > 0 && last.edits < last.moves())
    edit_share = share_of_edits(last, edit_effort);
}

void Pace::balance_survey(const Tally& round, bool right, const Marks& marks,
                          std::span<const Walker> walkers) {
  const Usage usage = total_usage(round.usage);
  spent[static_cast<std::size_t>(right)] += usage.effort;
  balance({usage}, marks, walkers, survey_sweep);
  gait.learn(round, rows);
}

Plan Pace::plan(Course course, Ladder ladder, const Gauge& gauge, double log_depth) const {
  Plan made{.course = std::move(course), .ladder = std::move(ladder), .gauge = gauge, .moves = moves};
  made.moves.resize(made.ladder.size(), moves.back());
  made.gait = gait.gait();
  made.edit_share = edit_share;
  made.stride_bits = stride_bits_for(rows, log_depth);
  return made;
}

}  // namespace morantail
