// Blocks as named arrays. A histogram is its length and then its counts, where −n stands for n zeros.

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
    const std::int64_t count = part(value);
    if (count != 0 || !in_zeros) array.push_back(count);
    in_zeros = count == 0;
    if (in_zeros) --array.back();
  }
}

Histogram take(std::span<const std::int64_t>& rest) {
  const auto next = [&] {
    Mapping::require(!rest.empty());
    return std::exchange(rest, rest.subspan(1)).front();
  };
  const std::int64_t size = next();
  Mapping::require(size >= 0 && size <= std::int64_t{2} * limits::t_max);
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

/// The cells of all blocks, one block after the other.
struct CellArrays {
  std::vector<std::int64_t> in_block{};
  std::vector<CellCount> cells{};
  std::size_t taken = 0;

  void tie(const Mapping& map) {
    map("in_block", in_block);
    map.column(
        "bin", cells, [](CellCount & entry) -> auto& { return entry.cell.bin; });
    map.column(
        "w", cells, [](CellCount & entry) -> auto& { return entry.cell.w; });
    map.column(
        "level", cells, [](CellCount & entry) -> auto& { return entry.cell.level; });
    map.column(
        "exponent", cells, [](CellCount & entry) -> auto& { return entry.cell.exponent; });
    map.column("count", cells, &CellCount::count);
    map.column("offset", cells, &CellCount::offset);
    Histogram low(cells.size());
    Histogram high(cells.size());
    std::ranges::transform(cells, low.begin(), low_part, &CellCount::recorded);
    std::ranges::transform(cells, high.begin(), high_part, &CellCount::recorded);
    map("recorded", low);
    map("recorded_high", high);
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i].recorded = joined(low.at(i), high.at(i));
  }

  void add(const std::vector<CellCount>& block) {
    in_block.push_back(length(block));
    cells.insert(cells.end(), block.begin(), block.end());
  }

  std::vector<CellCount> next(std::size_t block) {
    if (in_block.empty()) return {};
    const auto size = static_cast<std::size_t>(in_block.at(block));
    Mapping::require(size <= cells.size() - taken);
    const auto part = std::span(cells).subspan(std::exchange(taken, taken + size), size);
    return {part.begin(), part.end()};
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
    for (std::size_t b = 0; b < rungs.size(); ++b) {
      Block block{.cells = cells.next(b), .binned = binned.next(b)};
      while (length(block.counts) < rungs[b]) block.counts.push_back(take(rest[0]));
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
    for (const Bytes& block : blocks) arrays.add(unpack<Block>(block));
  }
  arrays.tie(map);
  if (!map.saves()) blocks = arrays.packed();
}

}  // namespace morantail
