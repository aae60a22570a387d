#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "yaml/tree.hpp"

/// Writing YAML that our reader and PyYAML, which follows YAML 1.1, take the same way.
namespace morantail::yaml {

/// A setting by its dotted key, such as {"model.offspring.alpha", "1.5"}.
struct Entry {
  std::string key;
  std::string value;
  std::string brief{};  ///< for a summary, in place of a value that is too long for one
  bool operator==(const Entry&) const = default;
};

using Entries = std::vector<Entry>;

/// Whether `key` is `section` or lies inside it.
bool is_within(std::string_view key, std::string_view section);
std::string join_key(std::string_view section, std::string_view name);
std::string_view section_of(std::string_view key);
std::string_view last_part(std::string_view key);

/// An enumerator's word, from a list in the order of its enumeration.
template <class Enum>
std::string word_for(Enum value, std::span<const std::string_view> words) {
  return std::string(words[static_cast<std::size_t>(value)]);
}

/// "a, b or c", with `last` in place of "or".
std::string list_in_words(std::span<const std::string_view> words, std::string_view last);

/// The shortest text that gives the same double.
std::string number_text(double number);
std::string whole_or_number(double value);
std::string duration_text(double seconds);
std::string quoted_text(std::string_view text);

/// A node on one line, with numbers and words in their standard spelling. Where the case of keys is
/// kept, words are names, and stay as they are.
std::string flow_text(const TreeNode& node, KeyCase key_case = KeyCase::lower);

/// Nested sections from dotted keys. The entries of a section must be adjacent.
std::string block_text(const std::vector<Entry>& entries);

/// "a, b, c" from what `write` makes of each item.
template <class Items, class Write>
std::string comma_separated(const Items& items, Write write) {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : ", ").append(write(item));
  return text;
}

}  // namespace morantail::yaml
