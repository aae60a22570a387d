#pragma once

#include <array>
#include <vector>

namespace morantail {

enum class Move { regrow, edit, redraw };

/// The distribution that a replica samples, and how. Tables are indexed by W = 1 … t_max + 1.
struct Rung {
  Rung(Move kind, std::vector<double> log_weights, std::array<int, 3> counts = {1, 1, 1});

  Move move;
  std::vector<double> log_weight;  ///< non-decreasing for regrow, non-increasing for edit

  std::vector<double> edit_score;    ///< edit only: ln of w(W) / W
  std::array<int, 3> redraw_counts;  ///< redraw only: entries a move, by class
};

}  // namespace morantail
