#pragma once

#include <vector>

#include "analysis/blocks.hpp"
#include "process/axis.hpp"

namespace morantail {

/// Counts by cell. It is read at every move, where a node-based map would cost as much as the move.
class CellTable {
 public:
  CellCount& operator[](const Cell& cell) {
    if (2 * used_ >= slots_.size()) grow();
    CellCount& slot = find(cell);
    if (slot.count == 0) slot.cell = cell, ++used_;
    return slot;
  }

  /// Counts a score in its bin of `axis`, which the caller has put into the cell. Returns the cell's count.
  std::int64_t count(const Cell& cell, const Axis& axis, double score, std::uint64_t recorded);

  /// In order. The table is then empty.
  std::vector<CellCount> take();

 private:
  CellCount& find(const Cell& cell) {
    const auto mixed =
        static_cast<std::uint64_t>(cell.bin) * 8191 * 8191 +
        static_cast<std::uint64_t>(std::int64_t{cell.w} * 8191 + cell.level * 127 + cell.exponent);
    for (std::size_t at = mixed * 0x9e3779b97f4a7c15U >> 32U;; ++at) {
      CellCount& slot = slots_[at & (slots_.size() - 1)];
      if (slot.count == 0 || slot.cell == cell) return slot;
    }
  }
  void grow();

  std::vector<CellCount> slots_;  ///< a power of 2 of them; one without counts is free
  std::size_t used_ = 0;
};

}  // namespace morantail
