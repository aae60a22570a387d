#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "base/mapping.hpp"
#include "base/numeric.hpp"

/// What has been measured, in blocks for the jackknife. All of it is integers, so sums don't depend on who
/// adds them up.
namespace morantail {

using Histogram = std::vector<std::int64_t>;  ///< by W or by bin; entry 0 is unused

/// Histories that fall into one bin and weigh the same on every rung.
struct Cell {
  std::int64_t bin = 0;  ///< its upper edge, in widths
  int w = 0;
  std::int16_t level = 0;     ///< 0 where it is W
  std::int16_t exponent = 0;  ///< the likelihood ratio, as a power of 2

  auto operator<=>(const Cell&) const = default;
};

struct CellCount {
  static constexpr double offset_unit = 0x1p-20;  // leaves room for 2^43 counts

  Cell cell;
  std::int64_t count = 0;
  std::int64_t offset = 0;  ///< the sum of how far the scores lie below the upper edge, in these units
  Wide recorded = 0;

  static void fields(auto& self, auto& archive) {
    archive(self.cell.bin, self.cell.w, self.cell.level, self.cell.exponent, self.count, self.offset,
            self.recorded);
  }
};

/// Both are in increasing order of their cells.
void add_cells(std::vector<CellCount>& sum, const std::vector<CellCount>& terms);

/// The measurements of a stretch of sweeps. Vectors may end early, where the rest is zero.
///
/// Where the weights read nothing but the number of steps, all rungs agree on the law given W, and dense
/// histograms say everything. Otherwise the cells take their place.
struct Block {
  std::vector<Histogram> counts{};  ///< by rung and W
  std::vector<Wide> recorded{};     ///< the recorder's sums by W, over all rungs
  std::vector<CellCount> cells{};   ///< over all rungs
  std::vector<CellCount> binned{};  ///< by bin, with the rung in place of W

  Block& operator+=(const Block& other);
  static void fields(auto& self, auto& archive) {
    archive(self.counts, self.recorded, self.cells, self.binned);
  }
};

/// The counts of all rungs together.
Histogram pooled_counts(const std::vector<Histogram>& counts);

/// Saves or restores packed blocks.
void map_blocks(const Mapping& map, std::vector<Bytes>& blocks);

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

  void tie(const Mapping& map);

 private:
  void merge_neighbours();

  std::vector<Bytes> closed_;
  Block open_;
  std::int64_t block_length_ = 1;
  std::int64_t units_ = 0;
};

}  // namespace morantail
