#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/configuration.hpp"
#include "config/keys.hpp"

/// Changes to the tree of a configuration: one by a `--set`, or a product of them by a scan.
namespace morantail::config {

/// A new value for a dotted key, from a `--set` or from a scan. An empty value removes the key.
using Override = Child;

/// Reads KEY=VALUE. The key is not checked yet.
Override parse_override(std::string_view assignment);

/// The tree with the override in it, and without those of the file's settings that it displaces.
Tree overridden(const Tree& root, const Override& change);

/// The tree with no `key`.
Tree without(const Tree& root, std::string_view key);

/// The key that can't be given together with this one, or "".
std::string_view rival_of(std::string_view key);

/// One scanned key.
struct Axis {
  std::string key;
  Place place;
  std::vector<Override> values;
  std::vector<std::string> labels;    ///< each value's part of a task's name
  std::vector<std::string> patterns;  ///< the same, with a glob in place of an index
};

/// The product of some lists of values, the last one fastest. With none, it has one task with no name.
class Scan {
 public:
  /// Adds what stands under `scan`, or under `scan.key`, over what was there. An empty value removes it.
  void set(std::string_view key, const Child& given);

  /// Takes out the keys that a `--set` fixes.
  void yield_to(const Override& change);

  bool empty() const { return axes_.empty(); }
  bool covers(std::string_view key) const;

  /// The number of tasks, after a check that they are within the limits.
  int count_tasks(const TreeNode& base) const;
  Tree task_tree(const Tree& base, int task) const;
  std::string task_name(int task, std::vector<std::string> Axis::*parts = &Axis::labels) const;

  /// A configuration that gives these tasks, with every default that they share. Their seeds are the scan's.
  std::string to_yaml(const TreeNode& base, const std::vector<Task>& tasks) const;

 private:
  void add(const std::string& key, const Child& given);
  std::vector<std::size_t> coordinates(int task) const;

  std::vector<Axis> axes_;
};

}  // namespace morantail::config
