#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/emit.hpp"
#include "config/tree.hpp"

/// Writing YAML that our reader and PyYAML, which follows YAML 1.1, take the same way.
namespace morantail::config {

/// The shortest text that gives the same double.
std::string number_text(double number);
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

}  // namespace morantail::config
