#include "random/alias_table.hpp"

#include <algorithm>

namespace morantail {

AliasTable::AliasTable(const std::vector<Mass>& law) {
  std::vector<Mass> low;
  std::vector<Mass> high;
  for (Mass mass : law) {
    mass.probability *= static_cast<double>(law.size());  // a column holds 1
    (mass.probability < 1 ? low : high).push_back(mass);
  }
  while (!low.empty() && !high.empty()) {
    const Mass small = low.back();
    Mass& large = high.back();
    low.pop_back();
    const auto threshold = static_cast<std::uint64_t>(std::max(small.probability, 0.0) * 0x1p64);
    columns_.push_back({threshold, {small.value, large.value}});
    large.probability = (large.probability + small.probability) - 1;
    if (large.probability < 1) {
      low.push_back(large);
      high.pop_back();
    }
  }
  // What is left fills its column, up to rounding.
  for (const Mass& mass : low.empty() ? high : low) columns_.push_back({0, {mass.value, mass.value}});
}

}  // namespace morantail
