// Blocks as named arrays. A histogram is its length and then its counts, where −n stands for n zeros.

#include <utility>

#include "analysis/blocks.hpp"
#include "base/limits.hpp"
#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr unsigned low_bits = 62;  // of a wide sum; the rest has an array of its own

void append(std::vector<std::int64_t>& array, const auto& values, auto part) {
  array.push_back(length(values));
  bool in_zeros = false;
  for (const auto& value : values) {
    const std::int64_t count = std::invoke(part, value);
    if (count != 0 || !in_zeros) array.push_back(count);
    in_zeros = count == 0;
    if (in_zeros) --array.back();
  }
}

Histogram take(std::span<const std::int64_t>& rest, std::int64_t longest = std::int64_t{2} * limits::t_max) {
  const auto next = [&] {
    Mapping::require(!rest.empty());
    return std::exchange(rest, rest.subspan(1)).front();
  };
  const std::int64_t size = next();
  Mapping::require(size >= 0 && size <= longest);
  Histogram counts(size);
  for (std::int64_t i = 0; i < size;) {
    const std::int64_t entry = next();
    if (entry > 0) counts[i] = entry;
    i += entry < 0 ? -entry : 1;
  }
  return counts;
}

std::int64_t low_part(Wide sum) { return static_cast<std::int64_t>(sum & ((Wide{1} << low_bits) - 1)); }
std::int64_t high_part(Wide sum) { return static_cast<std::int64_t>(sum >> low_bits); }
Wide joined(std::int64_t low, std::int64_t high) { return Wide(high) << low_bits | Wide(low); }

/// Blocks visit much the same cells, so those are listed once, and each block has histograms over that list.
struct CellArrays {
  std::vector<CellCount> cells{};  ///< of all blocks together
  std::vector<std::int64_t> counts{};
  std::vector<std::int64_t> offsets{};
  std::vector<std::int64_t> low{};
  std::vector<std::int64_t> high{};
  std::array<std::span<const std::int64_t>, 4> rest{};

  void tie(const Mapping& map) {
    map.column(
        "bin", cells, [](CellCount & entry) -> auto& { return entry.cell.bin; });
    map.column(
        "w", cells, [](CellCount & entry) -> auto& { return entry.cell.w; });
    map.column(
        "level", cells, [](CellCount & entry) -> auto& { return entry.cell.level; });
    map.column(
        "exponent", cells, [](CellCount & entry) -> auto& { return entry.cell.exponent; });
    map("counts", counts);
    map("offsets", offsets);
    map("recorded", low);
    map("recorded_high", high);
    rest = {counts, offsets, low, high};
  }

  void add(const std::vector<CellCount>& block) {
    std::vector<CellCount> dense(cells.size());
    std::size_t at = 0;
    for (const CellCount& entry : block) {
      while (cells[at].cell != entry.cell) ++at;
      dense[at] = entry;
    }
    append(counts, dense, &CellCount::count);
    append(offsets, dense, &CellCount::offset);
    append(low, dense, [](const CellCount& entry) { return low_part(entry.recorded); });
    append(high, dense, [](const CellCount& entry) { return high_part(entry.recorded); });
  }

  std::vector<CellCount> next() {
    if (cells.empty()) return {};
    std::array<Histogram, 4> columns;
    std::ranges::transform(rest, columns.begin(), [&](auto& array) { return take(array, length(cells)); });
    const auto& [count, offset, lows, highs] = columns;
    std::vector<CellCount> block;
    for (std::size_t at = 0; at < cells.size(); ++at) {
      if (count.at(at) > 0)
        block.push_back({cells[at].cell, count[at], offset.at(at), joined(lows.at(at), highs.at(at))});
    }
    return block;
  }
};

struct BlockArrays {
  std::vector<std::int64_t> rungs{};  ///< by block
  std::vector<std::int64_t> counts{};
  std::vector<std::int64_t> low{};
  std::vector<std::int64_t> high{};
  CellArrays cells{};
  CellArrays binned{};

  void tie(const Mapping& map) {
    map("rungs", rungs);
    map("counts", counts);
    map("recorded", low);
    map("recorded_high", high);
    if (map.saves() && cells.cells.empty()) return;
    cells.tie(map.group("cells"));
    binned.tie(map.group("binned"));
  }

  void list_cells_of(const Block& block) {
    add_cells(cells.cells, block.cells);
    add_cells(binned.cells, block.binned);
  }

  void add(const Block& block) {
    rungs.push_back(length(block.counts));
    for (const Histogram& rung : block.counts) append(counts, rung, std::identity());
    append(low, block.recorded, low_part);
    append(high, block.recorded, high_part);
    cells.add(block.cells);
    binned.add(block.binned);
  }

  std::vector<Bytes> packed() {
    std::vector<Bytes> blocks;
    std::array<std::span<const std::int64_t>, 3> rest{counts, low, high};
    for (const std::int64_t histograms : rungs) {
      Block block{.cells = cells.next(), .binned = binned.next()};
      while (length(block.counts) < histograms) block.counts.push_back(take(rest[0]));
      const Histogram lows = take(rest[1]);
      const Histogram highs = take(rest[2]);
      for (std::size_t w = 0; w < lows.size(); ++w) block.recorded.push_back(joined(lows[w], highs.at(w)));
      blocks.push_back(pack(block));
    }
    return blocks;
  }
};

}  // namespace

void map_blocks(const Mapping& map, std::vector<Bytes>& blocks) {
  BlockArrays arrays;
  if (map.saves()) {
    for (const Bytes& block : blocks) arrays.list_cells_of(unpack<Block>(block));
    for (const Bytes& block : blocks) arrays.add(unpack<Block>(block));
  }
  arrays.tie(map);
  if (!map.saves()) blocks = arrays.packed();
}

}  // namespace morantail
