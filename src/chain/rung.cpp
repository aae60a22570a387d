#include "chain/rung.hpp"

#include <cmath>
#include <utility>

#include "base/numeric.hpp"

namespace morantail {

Rung::Rung(Move kind, std::vector<double> log_weights, std::array<int, 3> counts)
    : move(kind), log_weight(std::move(log_weights)), redraw_counts(counts) {
  if (move == Move::edit) {
    edit_score = log_weight;
    for (int w = 1; w < length(edit_score); ++w) edit_score[w] -= std::log(w);
  }
}

}  // namespace morantail
