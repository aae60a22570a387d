#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"

namespace morantail {

/// One history, kept for the scatter of T against U.
struct Sample {
  std::int64_t index = 0;  ///< of its sweep, or in direct sampling its own
  int w = 0;
  std::uint64_t offspring = 0;
  static void fields(auto& self, auto& archive) { archive(self.index, self.w, self.offspring); }
};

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
  bool open_ended = false;  ///< unbiased, with blocks that tell all times apart: t_max was chosen afterwards

  /// Adds the history if it has a T and a U.
  void add_to_scatter(const Sample& sample);

  /// Block `b`, with every vector covering W = 0 … t_max + 1.
  [[nodiscard]] Block block(int b) const;
  [[nodiscard]] Block total() const;

  static void fields(auto& self, auto& archive) {
    archive(self.t_max, self.theta, self.log_weight, self.blocks, self.families_per_generation, self.scatter,
            self.left_end, self.right_end, self.problems, self.notes, self.open_ended);
  }
};

}  // namespace morantail
