#include "config/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <sstream>
#include <utility>
#include <vector>

#include "families/model.hpp"
#include "yaml/scalars.hpp"

namespace morantail::config {
namespace {

using Names = std::vector<std::string_view>;

const std::map<std::string_view, Names>& sections() {
  static const std::map<std::string_view, Names> table = [] {
    std::map<std::string_view, Names> found;
    for (std::string_view key : all_keys()) {
      for (; !key.empty() && !key.ends_with("[]"); key = section_of(key)) {
        Names& names = found[section_of(key)];
        if (std::ranges::count(names, last_part(key)) == 0) names.push_back(last_part(key));
      }
    }
    found[""].emplace_back("scan");
    return found;
  }();
  return table;
}

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (c == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

/// What the writer of an unknown name probably wanted.
std::string guess(const Names& valid, const std::string& name) {
  if (name.find_first_of(":=") != std::string::npos) return "a key is followed by a colon and a space.";
  if (std::ranges::count(all_keys(), name) > 0 && name.find('.') != std::string::npos) {
    return "dotted keys are for --set and scan; elsewhere each part is a section of its own.";
  }
  std::vector<std::string> elsewhere;
  for (const auto& [section, names] : sections()) {
    if (section.ends_with("[]") || std::ranges::count(names, name) == 0) continue;
    elsewhere.insert(elsewhere.begin(),
                     join_key(section, name) + (section.empty() ? " at the top level" : ""));
  }
  if (!elsewhere.empty())
    return fmt::format("did you mean {}?", list_in_words(Names(elsewhere.begin(), elsewhere.end()), "or"));
  const auto distance = [&](std::string_view other) { return edit_distance(name, other); };
  const std::string_view nearest = std::ranges::min(valid, {}, distance);
  if (2 * distance(nearest) > nearest.size() + 1) return fmt::format("the nearest is '{}'.", nearest);
  return fmt::format("did you mean '{}'?", nearest);
}

void check_name(std::string_view section, std::string_view name, const Place& place) {
  const Names& valid = sections().at(section);
  if (std::ranges::find(valid, name) != valid.end()) return;
  const std::string shown = excerpt(name);
  refuse(place,
         fmt::format("unknown key '{}'; {} Valid {} are {}", join_key(section, shown), guess(valid, shown),
                     section.empty() ? "at the top level" : fmt::format("in {}", section),
                     list_in_words(valid, "and")));
}

}  // namespace

const std::vector<std::string>& all_keys() {
  static const std::vector<std::string> keys = [] {
    std::vector<std::string> found;
    for (const ModelFamily& family : model_families()) {
      for (const std::string_view key : family.keys) {
        if (std::ranges::count(found, join_key("model", key)) == 0) found.push_back(join_key("model", key));
      }
    }
    std::istringstream general(
        "method range.depth range.t_max range.bin range.tails tempering.temperatures tempering.clock "
        "tempering.replicas tempering.ladders tempering.moves tempering.redraw.parent "
        "tempering.redraw.offspring tempering.redraw.survivors tempering.start stop.precision stop.sweeps "
        "stop.samples stop.wall_time output.path output.checkpoint_every seed");
    for (std::string key; general >> key;) found.push_back(key);
    return found;
  }();
  return keys;
}

void check_names(const Field& section) {
  if (section.is(Kind::list) && section.filled()) std::ranges::for_each(section.list(""), check_names);
  if (!section.is(Kind::map) || !sections().contains(section.key())) return;
  for (const Child& child : section.children()) {
    check_name(section.key(), child.key, child.place);
    check_names(section[child.key]);
  }
}

void check_dotted_key(std::string_view key, const Place& place) {
  std::string_view section;
  for (std::size_t start = 0; start <= key.size();) {
    const std::size_t end = std::min(key.find('.', start), key.size());
    const std::string_view rest = key.substr(start);
    if (section == "model.offspring.weights" && !rest.empty() && std::ranges::all_of(rest, is_digit)) return;
    if (section == "model.sample" && !rest.empty() && rest.find('.') == std::string_view::npos) return;
    if (!sections().contains(section)) {
      refuse(place, fmt::format("unknown key '{}'; {} can only be given as a whole", excerpt(key), section));
    }
    check_name(section, key.substr(start, end - start), place);
    section = key.substr(0, end);
    start = end + 1;
  }
}

}  // namespace morantail::config
