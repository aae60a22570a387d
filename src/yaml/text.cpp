#include "yaml/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "yaml/encoding.hpp"
#include "yaml/scalars.hpp"

namespace morantail::yaml {
namespace {

std::string scalar_text(std::string_view text, KeyCase key_case) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || c == '_'; };
  // A deme may be called Infinity.
  if (key_case == KeyCase::kept && !text.empty() && is_letter(lower_case(text.substr(0, 1))[0]))
    return quoted_text(text);
  if (const auto integer = parse_integer(text)) return std::to_string(*integer);
  if (const auto number = parse_number(text)) return number_text(*number);
  const std::string word = lower_case(trim(text));
  return !word.empty() && std::ranges::all_of(word, is_letter) ? word : quoted_text(text);
}

}  // namespace

std::string number_text(double number) {
  if (std::isinf(number)) return number > 0 ? ".inf" : "-.inf";
  std::string text = fmt::format("{}", number);
  // To YAML 1.1, an exponent without a point makes a string.
  const std::size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) text.insert(exponent, ".0");
  return text;
}

std::string duration_text(double seconds) {
  constexpr double exactly_divisible = 1e15;
  if (seconds < exactly_divisible && std::fmod(seconds, 3600) == 0) return fmt::format("{}h", seconds / 3600);
  if (seconds < exactly_divisible && std::fmod(seconds, 60) == 0) return fmt::format("{}m", seconds / 60);
  return fmt::format("{}s", seconds);
}

std::string quoted_text(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const Character character = first_character(text);
    if (character.code == '"' || character.code == '\\') quoted += '\\';
    if (is_printable(character)) {
      quoted += text.substr(0, character.bytes);
    } else {
      quoted += fmt::format("\\u{:04X}", static_cast<unsigned>(character.code));
    }
    text.remove_prefix(character.bytes);
  }
  return quoted + '"';
}

std::string flow_text(const TreeNode& node, KeyCase key_case) {
  if (node.kind == Kind::empty) return "null";
  if (node.kind == Kind::scalar) return scalar_text(node.text, key_case);
  const bool is_map = node.kind == Kind::map;
  const std::string children = comma_separated(node.children, [&](const Child& child) {
    const KeyCase inside = key_case == KeyCase::kept ? key_case : case_inside(child.key);
    return (is_map ? scalar_text(child.key, key_case) + ": " : "") + flow_text(*child.value, inside);
  });
  return is_map ? fmt::format("{{{}}}", children) : fmt::format("[{}]", children);
}

std::string block_text(const std::vector<Entry>& entries) {
  std::string text;
  std::string_view previous;
  for (const Entry& entry : entries) {
    const std::string_view key = entry.key;
    std::string indent;
    std::size_t start = 0;
    for (std::size_t dot = key.find('.'); dot != std::string_view::npos; dot = key.find('.', start)) {
      const bool is_open = previous.starts_with(key.substr(0, dot + 1));
      if (!is_open) text += fmt::format("{}{}:\n", indent, key.substr(start, dot - start));
      indent += "  ";
      start = dot + 1;
    }
    text += fmt::format("{}{}: {}\n", indent, key.substr(start), entry.value);
    previous = key;
  }
  return text;
}

bool is_within(std::string_view key, std::string_view section) {
  return key.starts_with(section) && (key.size() == section.size() || key[section.size()] == '.');
}

std::string join_key(std::string_view section, std::string_view name) {
  return std::string(section).append(section.empty() ? "" : ".").append(name);
}

std::string_view section_of(std::string_view key) {
  const std::size_t dot = key.rfind('.');
  return dot == std::string_view::npos ? "" : key.substr(0, dot);
}

std::string_view last_part(std::string_view key) { return key.substr(key.rfind('.') + 1); }

std::string list_in_words(std::span<const std::string_view> words, std::string_view last) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += i + 1 == words.size() ? fmt::format(" {} ", last) : ", ";
    text += words[i];
  }
  return text;
}

std::string whole_or_number(double value) {
  return value == std::floor(value) && std::abs(value) < 1e19 ? fmt::format("{:.0f}", value)
                                                              : number_text(value);
}

}  // namespace morantail::yaml
