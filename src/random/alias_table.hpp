#pragma once

#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "morantail/process.hpp"

namespace morantail {

struct Mass {
  int value = 0;
  double probability = 0;
};

/// Draws from a finite law with one random number and no search (Walker's alias method, built as Vose does).
class AliasTable {
 public:
  AliasTable() = default;
  explicit AliasTable(const std::vector<Mass>& law);

  [[nodiscard]] bool empty() const { return columns_.empty(); }

  int operator()(Row& row) const {
    const Wide scaled = Wide{row.bits()} * columns_.size();
    const Column& column = columns_[static_cast<std::size_t>(scaled >> 64U)];
    return column.values[static_cast<std::size_t>(static_cast<std::uint64_t>(scaled) >= column.threshold)];
  }

 private:
  struct Column {
    std::uint64_t threshold = 0;
    std::array<int, 2> values{};  ///< below the threshold, and from it on
  };
  std::vector<Column> columns_;
};

}  // namespace morantail
