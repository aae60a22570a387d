#include "measure/cell_table.hpp"

#include <algorithm>

namespace morantail {

std::int64_t CellTable::count(const Cell& cell, const Axis& axis, double score, std::uint64_t recorded) {
  CellCount& slot = (*this)[cell];
  slot.recorded += recorded;
  const double offset = std::clamp(static_cast<double>(cell.bin) - score / axis.width, 0.0, 1.0);
  slot.offset += static_cast<std::int64_t>(2 * offset / CellCount::offset_unit + 1) / 2;
  return ++slot.count;
}

std::vector<CellCount> CellTable::take() {
  std::vector<CellCount> cells = std::exchange(slots_, {});
  used_ = 0;
  std::erase_if(cells, [](const CellCount& slot) { return slot.count == 0; });
  std::ranges::sort(cells, {}, &CellCount::cell);
  return cells;
}

void CellTable::grow() {
  for (const CellCount& slot :
       std::exchange(slots_, std::vector<CellCount>(std::max<std::size_t>(4 * slots_.size(), 256)))) {
    if (slot.count > 0) find(slot.cell) = slot;
  }
}

}  // namespace morantail
