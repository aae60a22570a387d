#pragma once

#include <cstdint>
#include <vector>

#include "analysis/result.hpp"

namespace morantail {

/// W is traced after every move at first, and then ever more rarely: a few thousand points for any run.
constexpr std::int64_t next_trace_move(std::int64_t move) { return move + 1 + move / 128; }

/// The trace of the first ladder, by rung.
struct Trace {
  std::vector<std::vector<int>> points;
  std::vector<std::int64_t> moves_made;
  std::vector<std::int64_t> tuning_moves;

  void restart(int rungs);
  void extend(const std::vector<std::vector<int>>& new_points,
              const std::vector<std::int64_t>& moves_per_sweep, std::int64_t sweeps);
  void copy_to(Diagnostics& diagnostics) const;
};

}  // namespace morantail
