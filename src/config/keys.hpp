#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "yaml/field.hpp"
#include "yaml/text.hpp"

/// The vocabulary of a configuration, shared by the reader and the writer.
namespace morantail::config {

using namespace yaml;

/// The dotted key of every setting, in the order in which they are written.
const std::vector<std::string>& all_keys();

/// Refuses a name that its section doesn't have, at any level, and suggests the nearest one.
void check_names(const Field& section);

/// The same for every part of the dotted key of an override or a scan.
void check_dotted_key(std::string_view key, const Place& place);

/// Each list is in the order of its enumeration.
inline constexpr std::array<std::string_view, 3> method_words{"tempering", "direct", "exact"};
inline constexpr std::array<std::string_view, 3> tails_words{"right", "both", "left"};
inline constexpr std::array<std::string_view, 2> moves_words{"auto", "redraw"};
inline constexpr std::array<std::string_view, 2> start_words{"typical", "long"};

}  // namespace morantail::config
