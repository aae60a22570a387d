#include "analysis/blocks.hpp"

#include "base/numeric.hpp"

namespace morantail {

Block& Block::operator+=(const Block& other) {
  if (counts.size() < other.counts.size()) counts.resize(other.counts.size());
  for (std::size_t rung = 0; rung < other.counts.size(); ++rung) add_to(counts[rung], other.counts[rung]);
  add_to(offspring, other.offspring);
  return *this;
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
