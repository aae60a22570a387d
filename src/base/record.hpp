#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

/// Named arrays: the form in which a run's state is saved, so that no live struct is a disk format.
namespace morantail {

using Array = std::variant<std::vector<std::int64_t>, std::vector<std::uint64_t>, std::vector<double>,
                           std::vector<std::string>>;

/// Keys are paths such as "plan/temperatures".
using Record = std::map<std::string, Array>;

}  // namespace morantail
