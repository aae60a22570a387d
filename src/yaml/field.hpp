#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "yaml/tree.hpp"

namespace morantail::yaml {

/// A setting that may or may not be given, with the key and place that a message about it needs. Reading it
/// as what it isn't, or reading it when it is absent, is refused. The tree must outlive it.
class Field {
 public:
  Field(const TreeNode* node, std::string key, Place place)
      : node_(node), key_(std::move(key)), place_(std::move(place)) {}

  bool given() const { return node_ != nullptr; }
  /// Given, and neither empty nor [] nor {}.
  bool filled() const;
  /// Given as anything but `auto`.
  bool chosen() const;
  bool is(Kind kind) const { return given() && node_->kind == kind; }
  /// Empty unless it is a scalar.
  std::string_view scalar() const { return given() ? std::string_view(node_->text) : ""; }
  /// Of a field that is given.
  const std::vector<Child>& children() const { return node_->children; }
  /// The same value under another key.
  Field called(std::string key) const { return {node_, std::move(key), place_}; }
  const std::string& key() const { return key_; }
  const Place& place() const { return place_; }

  /// This field, after a check that it is absent, empty, or a map.
  Field section(std::string_view example) const;
  /// A setting inside a section. An absent one has the place of the section.
  Field operator[](std::string_view name) const;

  /// `valid` completes the sentence "expected …".
  std::vector<Field> list(std::string_view valid) const;
  const std::vector<Child>& map(std::string_view valid) const;
  const std::string& text(std::string_view valid) const;
  double number(std::string_view valid, bool (*accepts)(double)) const;
  double probability() const;

  /// `note` follows the range in a message.
  std::int64_t long_integer(std::int64_t least, std::int64_t most, std::string_view note = "") const;
  int integer(int least, int most, std::string_view note = "") const;
  double seconds() const;

  /// The place of the word in `words`.
  std::size_t choice(std::span<const std::string_view> words) const;

  /// An enumerator by its word; the first one if the field is absent.
  template <class Enum>
  Enum word(std::span<const std::string_view> words) const {
    return static_cast<Enum>(given() ? choice(words) : 0);
  }

  using Parameter = std::pair<std::string_view, std::string_view>;  ///< a key, and the law that it belongs to
  void refuse_keys_of_other_laws(std::string_view law, std::initializer_list<Parameter> parameters) const;

  /// Throws "run.yaml:3: key: problem".
  [[noreturn]] void refuse(std::string_view problem) const;
  /// Throws "run.yaml:3: key: expected valid, not 'value'; hint".
  [[noreturn]] void refuse_value(std::string_view valid, std::string_view hint = "") const;

 private:
  const TreeNode* node_;
  std::string key_;
  Place place_;
};

}  // namespace morantail::yaml
