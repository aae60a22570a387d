#include "config/override.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "yaml/scalars.hpp"

namespace morantail::config {
namespace {

/// A copy of `node` with the value at `key`, the rest of the override's key. What is off that path is shared.
Tree with_value(const TreeNode& node, std::string_view key, const Override& change) {
  if (node.kind == Kind::scalar && lower_case(trim(node.text)) == "auto") return with_value({}, key, change);
  if (node.kind != Kind::map && node.kind != Kind::empty) {
    refuse(change.place,
           fmt::format("{} can't be set, because {} holds no keys in the file", excerpt(change.key),
                       change.key.substr(0, change.key.size() - key.size() - 1)));
  }
  TreeNode copy{.kind = Kind::map, .children = node.children};
  const std::string_view name = key.substr(0, key.find('.'));
  auto child = std::ranges::find(copy.children, name, &Child::key);
  if (child == copy.children.end()) {
    child =
        copy.children.insert(child, {std::string(name), change.place, std::make_shared<const TreeNode>()});
  }
  if (name != key) {
    child->value = with_value(*child->value, key.substr(name.size() + 1), change);
  } else if (change.value->kind == Kind::empty) {
    copy.children.erase(child);
  } else {
    *child = {std::string(name), change.place, change.value};
  }
  return std::make_shared<const TreeNode>(std::move(copy));
}

/// Two overrides that clash stay, so that the reader refuses them.
Tree without_files_own(const Tree& root, std::string_view key) {
  const Child* child = find(*root, key);
  return child == nullptr || child->place.is_override ? root : without(root, key);
}

/// `coalescent: kingman` is short for `coalescent: {law: kingman}`.
Tree with_law_spelled_out(const Tree& root) {
  const Child* word = find(*root, "model.coalescent");
  if (word == nullptr || word->value->kind != Kind::scalar) return root;
  const TreeNode map{.kind = Kind::map, .children = {{"law", word->place, word->value}}};
  return with_value(*root, "model.coalescent",
                    {"model.coalescent", word->place, std::make_shared<const TreeNode>(map)});
}

bool changes_law(const TreeNode& root, const Override& change) {
  if (last_part(change.key) != "law") return false;
  const Child* law = find(root, change.key);
  return law != nullptr && lower_case(trim(law->value->text)) != lower_case(trim(change.value->text));
}

}  // namespace

Override parse_override(std::string_view assignment) {
  const Place place = whole_override(assignment);
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) refuse(place, "expected KEY=VALUE, such as model.population=100");
  if (assignment.size() > limits::config_bytes) refuse(place, "this is longer than the limit of 1 MB");
  const std::string key = standard_case(trim(assignment.substr(0, equals)));
  const std::string_view text = trim(assignment.substr(equals + 1));
  if (text == "~" || lower_case(text) == "null") return {key, place, std::make_shared<const TreeNode>()};
  const Tree value = parse_tree(text, place, case_inside(key));
  if (value->kind == Kind::empty) refuse(place, "the value is empty; to remove the key, write KEY=null");
  return {key, place, value};
}

Tree overridden(const Tree& root, const Override& change) {
  if (change.value->kind == Kind::empty) return without(root, change.key);
  Tree tree = section_of(change.key) == "model.coalescent" ? with_law_spelled_out(root) : root;
  if (const std::string_view rival = rival_of(change.key); !rival.empty())
    tree = without_files_own(tree, rival);
  if (changes_law(*tree, change)) {
    for (const std::string_view key : all_keys()) {
      if (is_within(key, section_of(change.key))) tree = without_files_own(tree, key);
    }
  }
  return with_value(*tree, change.key, change);
}

Tree without(const Tree& root, std::string_view key) {
  const Child* child = find(*root, key);
  if (child == nullptr) return root;
  return with_value(*root, key, {std::string(key), child->place, std::make_shared<const TreeNode>()});
}

std::string_view rival_of(std::string_view key) {
  if (key == "model.population") return "model.demography";
  if (key == "model.demography") return "model.population";
  if (key == "range.depth") return "range.t_max";
  return key == "range.t_max" ? "range.depth" : "";
}

}  // namespace morantail::config
