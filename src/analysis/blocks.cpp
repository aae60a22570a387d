#include "analysis/blocks.hpp"

#include <algorithm>

#include "base/numeric.hpp"

namespace morantail {

Block& Block::operator+=(const Block& other) {
  if (counts.size() < other.counts.size()) counts.resize(other.counts.size());
  for (std::size_t rung = 0; rung < other.counts.size(); ++rung) add_to(counts[rung], other.counts[rung]);
  add_to(recorded, other.recorded);
  add_cells(cells, other.cells);
  add_cells(binned, other.binned);
  return *this;
}

void add_cells(std::vector<CellCount>& sum, const std::vector<CellCount>& terms) {
  std::vector<CellCount> both(sum.size() + terms.size());
  std::ranges::merge(sum, terms, both.begin(), {}, &CellCount::cell, &CellCount::cell);
  sum.clear();
  for (const CellCount& term : both) {
    if (sum.empty() || sum.back().cell != term.cell) sum.push_back({term.cell});
    sum.back().count += term.count;
    sum.back().offset += term.offset;
    sum.back().recorded += term.recorded;
  }
}

Histogram pooled_counts(const std::vector<Histogram>& counts) {
  Histogram sum;
  for (const Histogram& rung : counts) add_to(sum, rung);
  return sum;
}

void BlockSeries::add(const Block& measurements, std::int64_t units) {
  open_ += measurements;
  units_ += units;
  if (units_ % block_length_ != 0) return;
  closed_.push_back(pack(open_));
  open_ = {};
  if (length(closed_) == 2 * fewest) merge_neighbours();
}

bool BlockSeries::at_check() const {
  return units_ % block_length_ == 0 && length(closed_) >= fewest && length(closed_) % (fewest / 4) == 0;
}

std::vector<Bytes> BlockSeries::packed() const {
  std::vector<Bytes> blocks = closed_;
  if (units_ % block_length_ != 0) blocks.push_back(pack(open_));
  return blocks;
}

void BlockSeries::tie(const Mapping& map) {
  std::vector<Bytes> blocks = packed();
  map_blocks(map, blocks);
  map("length", block_length_);
  map("units", units_);
  if (map.saves()) return;
  Mapping::require(block_length_ > 0 && length(blocks) == (units_ + block_length_ - 1) / block_length_);
  open_ = units_ % block_length_ != 0 ? unpack<Block>(blocks.back()) : Block{};
  blocks.resize(units_ / block_length_);
  closed_ = std::move(blocks);
}

void BlockSeries::merge_neighbours() {
  for (std::size_t i = 0; i < fewest; ++i) {
    auto block = unpack<Block>(closed_[2 * i]);
    block += unpack<Block>(closed_[2 * i + 1]);
    closed_[i] = pack(block);
  }
  closed_.resize(fewest);
  block_length_ *= 2;
}

}  // namespace morantail
