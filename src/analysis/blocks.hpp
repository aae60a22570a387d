#pragma once

#include <cstdint>
#include <vector>

#include "base/archive.hpp"

namespace morantail {

using Histogram = std::vector<std::int64_t>;  ///< by W; entry 0 is unused

/// The measurements of a stretch of sweeps. Vectors may end early, where the rest is zero.
struct Block {
  std::vector<Histogram> counts;  ///< by rung
  std::vector<Wide> offspring;  ///< the sum of U by W, over all rungs: given W, they all sample the same law

  Block& operator+=(const Block& other);
  static void fields(auto& self, auto& archive) { archive(self.counts, self.offspring); }
};

/// A run's measurements, in blocks of equally many sweeps or samples. When there are 128, neighbours merge,
/// so memory is bounded, and the blocks depend on nothing but the length of the run.
class BlockSeries {
 public:
  static constexpr int fewest = 64;

  /// The most that `add` can take at once.
  [[nodiscard]] std::int64_t room() const { return block_length_ - units_ % block_length_; }

  void add(const Block& measurements, std::int64_t units);

  [[nodiscard]] std::int64_t units() const { return units_; }
  [[nodiscard]] std::int64_t block_length() const { return block_length_; }

  /// True four times each time the run doubles, once it has `fewest` blocks. Only then may it stop.
  [[nodiscard]] bool at_check() const;

  /// Every block, packed. The last may be short.
  [[nodiscard]] std::vector<Bytes> packed() const;

  static void fields(auto& self, auto& archive) {
    archive(self.closed_, self.open_, self.block_length_, self.units_);
  }

 private:
  void merge_neighbours();

  std::vector<Bytes> closed_;
  Block open_;
  std::int64_t block_length_ = 1;
  std::int64_t units_ = 0;
};

}  // namespace morantail
