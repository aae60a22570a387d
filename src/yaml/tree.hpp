#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "yaml/place.hpp"

/// YAML as a plain tree that knows its lines. Nodes never change, so aliases and tasks share them.
namespace morantail::yaml {

struct TreeNode;
using Tree = std::shared_ptr<const TreeNode>;

/// A value in a map or a list.
struct Child {
  std::string key;  ///< in its standard case; empty in a list
  Place place;
  Tree value;
};

enum class Kind { empty, scalar, list, map };

struct TreeNode {
  Kind kind = Kind::empty;
  bool at_tight_comma = false;  ///< one of the numbers of a list such as [1,5]
  std::string text{};
  std::vector<Child> children{};
};

enum class KeyCase { lower, kept };

/// Keys are in lower case, except inside `sample` and `demography`, where the rules of Demes hold.
KeyCase case_inside(std::string_view dotted_key);

/// A dotted key as the tree holds it.
std::string standard_case(std::string_view key);

/// The one document in `bytes`, with aliases and `<<` resolved. Its depth and size are within the limits.
Tree parse_tree(std::string_view bytes, const Place& source, KeyCase key_case = KeyCase::lower);

/// The child at a dotted key, or null.
const Child* find(const TreeNode& node, std::string_view key);

/// The work of reading a node, in values. A long text counts as several.
std::size_t value_count(const TreeNode& node);

/// The first stage of `parse_tree`. Prepares decoded text for yaml-cpp, keeping every line's number. It drops
/// comments and harmless tabs, and refuses what the parser would misread, report badly or spend too much
/// memory on: tabs that indent, open quotes and brackets, stray bytes, and more than `value_limit` values in
/// brackets.
std::string screen(std::string_view text, const Place& source, std::size_t value_limit);

[[noreturn]] void refuse_nesting(const Place& place);
[[noreturn]] void refuse_value_count(const Place& place, std::size_t value_limit);

}  // namespace morantail::yaml
