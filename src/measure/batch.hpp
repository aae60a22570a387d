#pragma once

#include "analysis/evidence.hpp"

/// What rank 0 and the workers of direct sampling say to each other.
namespace morantail {

struct Batch {
  std::int64_t first = 0;
  std::int64_t end = 0;
  std::int64_t scatter_stride = 1;
  std::int64_t bins_per_drawer = 1;
  Axis axis{};  ///< only its scale and width count. With a width of 0, the scores themselves are wanted.

  static void fields(auto& self, auto& archive) {
    archive(self.first, self.end, self.scatter_stride, self.bins_per_drawer, self.axis);
  }
};

struct BatchReport {
  bool interrupted = false;
  Block block{};
  bool fractional = false;
  std::vector<double> scores{};
  std::vector<Sample> scatter{};
  std::vector<Specimen> specimens{};  ///< the first history of each drawer, in their order
  std::int64_t generations = 0;

  static void fields(auto& self, auto& archive) {
    archive(self.interrupted, self.block, self.fractional, self.scores, self.scatter, self.specimens,
            self.generations);
  }
};

/// Drawers nest as their size doubles, on both sides of 0.
inline std::int64_t drawer_of(std::int64_t multiple, std::int64_t bins_per_drawer) {
  return multiple >> std::countr_zero(static_cast<std::uint64_t>(bins_per_drawer));
}

}  // namespace morantail
