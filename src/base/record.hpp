#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

/// Named arrays: the form in which a run's state is saved, so that no live struct is a disk format.
namespace morantail {

using Array = std::variant<std::vector<std::int64_t>, std::vector<std::uint64_t>, std::vector<double>,
                           std::vector<std::string>>;

/// For int64, uint64, float64 and string.
inline char type_letter(const Array& array) { return std::string_view("iufs")[array.index()]; }

/// Keys are paths such as "plan/temperatures".
using Record = std::map<std::string, Array>;

}  // namespace morantail
