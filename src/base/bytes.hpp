#pragma once

#include <cstdint>
#include <vector>

namespace morantail {

using Bytes = std::vector<std::uint8_t>;

}  // namespace morantail
