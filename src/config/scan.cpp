#include "config/scan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/limits.hpp"
#include "config/emit.hpp"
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

/// Every task holds its own copy of a long table. This many values take about a second and 70 MB.
constexpr std::size_t values_in_all_tasks = 1'500'000;

/// File systems allow 255 bytes, and the file's temporary twin needs some of them.
constexpr std::size_t longest_name = 200;

void check_scannable(const Field& field, std::string_view key) {
  if (key == "scan") field.refuse("a scan can't be scanned");
  if (is_within(key, "output") || is_within("stop.wall_time", key)) {
    field.refuse("stop.wall_time and output can't be scanned, because all tasks share them");
  }
}

/// A task is read, and so its values are checked, before its name is used: only numbers, our own words
/// and names of demes get that far, and they are safe in a file name.
std::string label_of(std::string_view key, const TreeNode& value, const std::string& index) {
  const bool has_parts = value.kind == Kind::list || value.kind == Kind::map;
  return std::string(last_part(key)) + (has_parts ? index : flow_text(value));
}

/// A text that is the same for the same value, whatever the order of its keys.
std::string identity_of(const TreeNode& value, KeyCase key_case) {
  if (value.kind != Kind::map) return flow_text(value, key_case);
  std::map<std::string_view, std::string> sorted;
  for (const Child& child : value.children)
    sorted[child.key] = identity_of(*child.value, case_inside(child.key));
  return fmt::format("{{{}}}", comma_separated(sorted, [](const auto& entry) {
                       return fmt::format("{}: {}", entry.first, entry.second);
                     }));
}

Axis read_axis(const std::string& key, const Child& given) {
  const Field field(given.value.get(), join_key("scan", excerpt(key)), given.place);
  check_scannable(field, key);
  const std::vector<Child>& items = given.value->children;
  if (given.value->kind != Kind::list || items.empty())
    field.refuse_value("a list of values, such as [1, 2]");
  if (std::ssize(items) > limits::tasks) {
    field.refuse(fmt::format("{} values are past the limit of {} tasks", items.size(), limits::tasks));
  }
  Axis axis{key, given.place, {}, {}, {}};
  std::set<std::string> seen;
  for (const Child& item : items) {
    if (!seen.insert(identity_of(*item.value, case_inside(key))).second) {
      refuse(item.place,
             fmt::format("{}: duplicate value {}{}", field.key(), excerpt(flow_text(*item.value)),
                         item.value->at_tight_comma ? "; is that a decimal comma in the list?" : ""));
    }
    axis.labels.push_back(label_of(key, *item.value, std::to_string(axis.values.size())));
    axis.patterns.push_back(label_of(key, *item.value, "[0-9]*"));
    axis.values.push_back({key, {item.place.source, item.place.line, true}, item.value});
  }
  return axis;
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

void Scan::set(std::string_view key, const Child& given) {
  if (!key.empty()) check_dotted_key(key, given.place);
  // A new list keeps the old one's turn, so that the order of the parts of a task's name stays.
  const auto same = std::ranges::find(axes_, key, &Axis::key);
  if (same != axes_.end() && given.value->kind == Kind::list) {
    *same = read_axis(same->key, given);
    return;
  }
  std::erase_if(axes_, [&](const Axis& axis) { return key.empty() || is_within(axis.key, key); });
  if (given.value->kind == Kind::empty) return;
  if (key.empty() && given.value->kind != Kind::map) {
    Field(given.value.get(), "scan", given.place)
        .refuse_value("lists by key, such as {model.population: [50, 100]}");
  }
  add(std::string(key), given);
}

void Scan::add(const std::string& key, const Child& given) {
  if (given.value->kind == Kind::map && (key.empty() || !given.value->children.empty())) {
    for (const Child& child : given.value->children) {
      const std::string inner = join_key(key, child.key);
      check_dotted_key(inner, child.place);
      add(inner, child);
    }
    return;
  }
  for (const Axis& axis : axes_) {
    if (!is_within(key, axis.key) && !is_within(axis.key, key)) continue;
    refuse(given.place, fmt::format("scan: {} overlaps {}, which is scanned too; keep only one", excerpt(key),
                                    excerpt(axis.key)));
  }
  axes_.push_back(read_axis(key, given));
  if (2 * axes_.size() > longest_name) refuse(given.place, "scan: too many keys to name a file by");
}

void Scan::yield_to(const Override& change) {
  const bool removes = change.value->kind == Kind::empty;
  std::erase_if(axes_, [&](const Axis& axis) {
    return is_within(axis.key, change.key) || (!removes && axis.key == rival_of(change.key));
  });
  for (const Axis& axis : axes_) {
    if (!is_within(change.key, axis.key)) continue;
    refuse(change.place,
           fmt::format("the scan replaces {0} as a whole, which would undo this; set {0} or scan.{0}",
                       axis.key));
  }
}

bool Scan::covers(std::string_view key) const {
  return std::ranges::any_of(axes_, [&](const Axis& axis) { return is_within(key, axis.key); });
}

int Scan::count_tasks(const TreeNode& base) const {
  std::size_t tasks = 1;
  std::size_t values = value_count(base);
  std::size_t name = 0;
  for (const Axis& axis : axes_) {
    tasks *= axis.values.size();
    std::size_t on_axis = 0;
    for (const Override& value : axis.values) on_axis += value_count(*value.value);
    values += on_axis / axis.values.size();
    name += 1 + std::min<std::size_t>(std::ranges::max(axis.labels, {}, &std::string::size).size(), 64);
    if (tasks > limits::tasks) {
      refuse(axis.place,
             fmt::format("scan: {} tasks or more are past the limit of {}", tasks, limits::tasks));
    }
    if (tasks * values > values_in_all_tasks) {
      refuse(axis.place,
             fmt::format("scan: {} tasks of {} values each are past the limit of {} values in all; "
                         "split the scan",
                         tasks, values, values_in_all_tasks));
    }
    if (name > longest_name) refuse(axis.place, "scan: too many keys to name a file by");
  }
  return static_cast<int>(tasks);
}

std::vector<std::size_t> Scan::coordinates(int task) const {
  std::vector<std::size_t> at(axes_.size());
  auto rest = static_cast<std::size_t>(task);
  for (std::size_t i = axes_.size(); i-- > 0;) {
    at[i] = rest % axes_[i].values.size();
    rest /= axes_[i].values.size();
  }
  return at;
}

Tree Scan::task_tree(const Tree& base, int task) const {
  const std::vector<std::size_t> at = coordinates(task);
  Tree tree = base;
  for (std::size_t i = 0; i < axes_.size(); ++i) tree = overridden(tree, axes_[i].values[at[i]]);
  return tree;
}

std::string Scan::task_name(int task, std::vector<std::string> Axis::*parts) const {
  const std::vector<std::size_t> at = coordinates(task);
  std::string name;
  for (std::size_t i = 0; i < axes_.size(); ++i)
    name.append(i > 0 ? "_" : "").append((axes_[i].*parts)[at[i]]);
  return name;
}

std::string Scan::to_yaml(const TreeNode& base, const std::vector<Task>& tasks) const {
  // By key, and then by value, the number of tasks that have it.
  std::map<std::string, std::map<std::string, std::size_t>, std::less<>> tallies;
  for (const Task& task : tasks) {
    for (const Entry& entry : to_entries(task.settings)) ++tallies[entry.key][entry.value];
  }
  std::vector<Entry> entries;
  const auto write = [&](std::string_view key) {
    const auto used = tallies.find(key);
    const Child* given = find(base, key);
    // The file's law decides which of its parameters a scanned law drops, so it stays.
    const bool stays = last_part(key) == "law" && !covers(section_of(key));
    if (used == tallies.end() || (covers(key) && !stays)) return;
    if (const auto& [value, count] = *used->second.begin(); count == tasks.size() && !covers(key)) {
      entries.push_back({std::string(key), value});
    } else if (given != nullptr && key != "tempering.redraw") {
      entries.push_back({std::string(key), flow_text(*given->value, case_inside(key))});
    }
  };
  for (const std::string_view key : all_keys()) {
    if (key == "tempering.redraw.parent") write("tempering.redraw");  // as auto, in place of its counts
    write(key);
  }
  std::string text = block_text(entries) + "scan:\n";
  for (const Axis& axis : axes_) {
    const auto value_text = [](const Override& value) {
      return flow_text(*value.value, case_inside(value.key));
    };
    text += fmt::format("  {}: [{}]\n", axis.key, comma_separated(axis.values, value_text));
  }
  return text;
}

}  // namespace morantail::config
