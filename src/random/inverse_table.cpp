#include "random/inverse_table.hpp"

#include <algorithm>
#include <bit>

namespace morantail {

InverseTable::InverseTable(const std::vector<Mass>& law) {
  // Shares are counted in whole numbers, and the likeliest value takes what rounding leaves, so the rarest
  // keep their digits at both ends.
  const auto likeliest = std::ranges::max_element(law, {}, &Mass::probability);
  const auto share = [](const Mass& mass) { return static_cast<std::uint64_t>(mass.probability * 0x1p64); };
  std::uint64_t rest = 0;
  for (const Mass& mass : law) rest -= &mass == &*likeliest ? 0 : share(mass);
  std::uint64_t end = 0;
  for (const Mass& mass : law) {
    if (&mass != &*likeliest && share(mass) == 0) continue;
    end += &mass == &*likeliest ? rest : share(mass);
    entries_.push_back({end - 1, mass.value});
  }

  // With 16 places for each value, one draw in 30 has to step on.
  const auto bits = std::min(static_cast<unsigned>(std::bit_width(entries_.size())) + 4, 13U);
  shift_ = 64 - bits;
  for (std::uint64_t place = 0, entry = 0; place < std::uint64_t{1} << bits; ++place) {
    while (entries_[entry].last < place << shift_) ++entry;
    guide_.push_back(static_cast<std::uint32_t>(entry));
  }
}

}  // namespace morantail
