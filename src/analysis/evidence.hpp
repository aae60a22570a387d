#pragma once

#include <array>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"

namespace morantail {

/// Everything that a result is computed from, whichever sampler or merge it came from.
struct Evidence {
  int t_max = 0;
  std::vector<double> theta;
  std::vector<std::vector<double>> log_weight;  ///< by rung and W
  std::vector<Bytes> blocks;                    ///< each a packed Block
  int families_per_generation = 0;              ///< what the sums of U run over; 0 if there are none
  std::vector<std::array<double, 2>> scatter;
  int left_end = 0;   ///< where the precision of the left tail is taken; 0 if it is not wanted
  int right_end = 0;  ///< t_max, unless no history gets that far
  std::vector<std::string> problems;  ///< what the sampler has found wrong
  std::vector<std::string> notes;

  /// Adds a history with this sum of U, if it has a T and a U.
  void add_to_scatter(int w, std::uint64_t offspring);

  /// Block `b`, with every vector covering W = 0 … t_max + 1.
  [[nodiscard]] Block block(int b) const;
  [[nodiscard]] Block total() const;

  static void fields(auto& self, auto& archive) {
    archive(self.t_max, self.theta, self.log_weight, self.blocks, self.families_per_generation, self.scatter,
            self.left_end, self.right_end, self.problems, self.notes);
  }
};

}  // namespace morantail
