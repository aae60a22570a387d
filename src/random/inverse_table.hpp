#pragma once

#include <cstdint>
#include <vector>

#include "random/alias_table.hpp"

namespace morantail {

/// Draws from a finite law by inversion, with a guide table in place of a search (Chen and Asau). The value
/// rises with the random number, so rare values at the ends of the law lie at the ends of that number, where
/// the sampler looks for them.
class InverseTable {
 public:
  InverseTable() = default;
  /// In increasing order of the values.
  explicit InverseTable(const std::vector<Mass>& law);

  [[nodiscard]] bool empty() const { return entries_.empty(); }

  int operator()(Row& row) const {
    const std::uint64_t number = row.bits();
    const Entry* entry = &entries_[guide_[number >> shift_]];
    while (number > entry->last) [[unlikely]]++ entry;
    return entry->value;
  }

 private:
  struct Entry {
    std::uint64_t last = 0;  ///< the highest number that gives this value
    int value = 0;
  };

  std::vector<Entry> entries_;
  std::vector<std::uint32_t> guide_;
  unsigned shift_ = 0;
};

}  // namespace morantail
