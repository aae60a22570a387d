#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "config/place.hpp"

namespace morantail::config {

/// Prepares decoded text for yaml-cpp, keeping every line's number. It drops comments and harmless tabs, and
/// refuses what the parser would misread, report badly or spend too much memory on: tabs that indent, open
/// quotes and brackets, stray bytes, and more than `value_limit` values in brackets.
std::string screen(std::string_view text, const Place& source, std::size_t value_limit);

[[noreturn]] void refuse_nesting(const Place& place);
[[noreturn]] void refuse_value_count(const Place& place, std::size_t value_limit);

}  // namespace morantail::config
