#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "config/place.hpp"

/// The vocabulary of a configuration, shared by the reader and the writer.
namespace morantail::config {

/// The dotted key of every setting, in the order in which they are written.
std::span<const std::string_view> all_keys();

/// Whether `key` is `section` or lies inside it.
bool is_within(std::string_view key, std::string_view section);

std::string join_key(std::string_view section, std::string_view name);
std::string_view section_of(std::string_view key);
std::string_view last_part(std::string_view key);

/// Refuses a name that `section` doesn't have, and suggests the nearest one. The top level is "".
void check_name(std::string_view section, std::string_view name, const Place& place);

/// The same for every part of the dotted key of an override or a scan.
void check_dotted_key(std::string_view key, const Place& place);

/// Each list is in the order of its enumeration or variant.
inline constexpr std::array<std::string_view, 4> law_words{"beta", "fixed", "fraction", "table"};
inline constexpr std::array<std::string_view, 3> coalescent_words{"kingman", "beta", "dirac"};
inline constexpr std::array<std::string_view, 3> observable_words{"tmrca", "branch_length",
                                                                  "segregating_sites"};
inline constexpr std::array<std::string_view, 2> direction_words{"forward", "backward"};
inline constexpr std::array<std::string_view, 2> layout_words{"island", "ring"};
inline constexpr std::array<std::string_view, 3> method_words{"tempering", "direct", "exact"};
inline constexpr std::array<std::string_view, 3> tails_words{"right", "both", "left"};
inline constexpr std::array<std::string_view, 2> moves_words{"auto", "redraw"};
inline constexpr std::array<std::string_view, 2> start_words{"typical", "long"};

template <class Enum>
std::string word_for(Enum value, std::span<const std::string_view> words) {
  return std::string(words[static_cast<std::size_t>(value)]);
}

/// "a, b or c", with `last` in place of "or".
std::string list_in_words(std::span<const std::string_view> words, std::string_view last);

}  // namespace morantail::config
