#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "base/limits.hpp"
#include "families/coalescent/demes.hpp"
#include "yaml/encoding.hpp"
#include "yaml/text.hpp"

/// The single values of a Demes model, for demes.cpp. A key has the same type wherever it stands.
namespace morantail::demes {

using namespace yaml;

struct Block {
  char32_t first;
  char32_t last;
};

/// The format takes Python's identifiers. Without Unicode's tables, we take every character outside these
/// blocks of punctuation, symbols and private use for a letter.
inline constexpr auto no_letters = std::to_array<Block>(
    {{0, '/'},         {':', '@'},       {'[', '^'},         {'`', '`'},         {'{', 0xA9},
     {0xAB, 0xB4},     {0xB6, 0xB6},     {0xB8, 0xB9},       {0xBB, 0xBF},       {0xD7, 0xD7},
     {0xF7, 0xF7},     {0x2000, 0x203E}, {0x2041, 0x2070},   {0x2074, 0x207E},   {0x2080, 0x208F},
     {0x20A0, 0x20CF}, {0x2190, 0x2BFF}, {0x2E00, 0x3004},   {0x3008, 0x3020},   {0xD800, 0xF8FF},
     {0xFEFF, 0xFF0F}, {0xFFE0, 0xFFFF}, {0x1F000, 0x1FBEF}, {0xF0000, 0x10FFFF}});

/// Digits of the commoner scripts, and accents: they can't come first.
inline constexpr auto no_initials = std::to_array<Block>({{'0', '9'},
                                                          {0xB7, 0xB7},
                                                          {0x300, 0x36F},
                                                          {0x660, 0x669},
                                                          {0x6F0, 0x6F9},
                                                          {0x966, 0x96F},
                                                          {0x9E6, 0x9EF},
                                                          {0xE50, 0xE59},
                                                          {0xFF10, 0xFF19}});

inline bool is_in(std::span<const Block> blocks, char32_t code) {
  return std::ranges::any_of(blocks,
                             [code](Block block) { return block.first <= code && code <= block.last; });
}

inline bool is_identifier(std::string_view text) {
  if (text.empty() || is_in(no_initials, first_character(text).code)) return false;
  while (!text.empty()) {
    const Character character = first_character(text);
    if (!is_printable(character) || is_in(no_letters, character.code)) return false;
    text.remove_prefix(character.bytes);
  }
  return true;
}

/// The items of a list that may be absent or empty.
inline std::vector<Field> items(const Field& field) {
  if (!field.given() || (field.is(Kind::list) && !field.filled())) return {};
  return field.list("a list");
}

inline const std::string& name(const Field& field) {
  constexpr std::string_view valid =
      "a deme's name, of letters, digits and _, that doesn't start with a digit";
  const std::string& text = field.text(valid);
  if (!is_identifier(text)) field.refuse_value(valid);
  if (text.size() > limits::deme_name_bytes) {
    field.refuse(fmt::format("this name is longer than the limit of {} bytes", limits::deme_name_bytes));
  }
  return text;
}

inline double start_time(const Field& field) {
  return field.number("a time above 0, or .inf", [](double time) { return time > 0; });
}

inline double end_time(const Field& field) {
  return field.number("a finite time of 0 or more",
                      [](double time) { return time >= 0 && std::isfinite(time); });
}

inline double positive(const Field& field) {
  return field.number("a finite number above 0",
                      [](double value) { return value > 0 && std::isfinite(value); });
}

inline double rate(const Field& field) {
  return field.number("a number from 0 to 1", [](double value) { return value >= 0 && value <= 1; });
}

inline std::vector<double> proportions(const Field& field) {
  std::vector<double> values;
  for (const Field& item : items(field)) {
    values.push_back(
        item.number("a proportion above 0 and up to 1", [](double p) { return p > 0 && p <= 1; }));
  }
  return values;
}

inline void check_value(std::string_view key, const Field& field) {
  const auto is_any = [key](std::initializer_list<std::string_view> keys) {
    return std::ranges::count(keys, key) > 0;
  };
  if (is_any({"description", "time_units"})) field.text("a text");
  if (is_any({"name", "source", "dest"})) name(field);
  if (is_any({"start_size", "end_size", "time", "generation_time"})) positive(field);
  if (is_any({"rate", "selfing_rate", "cloning_rate"})) rate(field);
  if (is_any({"ancestors", "sources"})) std::ranges::for_each(items(field), name);
  if (key == "start_time") start_time(field);
  if (key == "end_time") end_time(field);
  if (key == "proportions") proportions(field);
  if (key == "metadata" && !field.is(Kind::map)) field.refuse_value("keys and values");
  if (key == "size_function" && std::ranges::count(size_function_words, field.scalar()) == 0) {
    field.refuse_value(list_in_words(size_function_words, "or"));
  }
  if (key != "doi") return;
  for (const Field& doi : items(field)) {
    if (doi.text("a DOI").empty()) doi.refuse_value("a DOI");
  }
}

/// Refuses anything but a map of these keys, and a value that its key can't have. The field may be absent.
inline Field checked_map(const Field& field, std::initializer_list<std::string_view> keys) {
  if (!field.given()) return field;
  if (!field.is(Kind::map))
    field.refuse_value(fmt::format("keys and values, out of {}", list_in_words(keys, "and")));
  for (const Child& child : field.children()) {
    if (std::ranges::count(keys, child.key) == 0) {
      refuse(child.place, fmt::format("unknown key '{}'; valid here are {}",
                                      join_key(field.key(), excerpt(child.key)), list_in_words(keys, "and")));
    }
    check_value(child.key, field[child.key]);
  }
  return field;
}

}  // namespace morantail::demes
