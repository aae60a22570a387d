#pragma once

#include <optional>

#include "tuning/chart.hpp"

namespace morantail {

/// Draws a few hundred fair histories, to learn the size of a score. Their quantiles are the first marks.
class Pilot {
 public:
  [[nodiscard]] static Plan plan(const Brief& brief);
  [[nodiscard]] static std::int64_t sweeps() { return 2; }  // which give 256 scores on 8 rungs
  static std::optional<Chart> learn(const Brief& brief, const Round& round, const Walkers& walkers);

  [[nodiscard]] static double log_depth() { return 0; }
  [[nodiscard]] static std::string awaited() { return "the first scores"; }
  static void fields(auto& /*self*/, auto& /*archive*/) {}
};

}  // namespace morantail
