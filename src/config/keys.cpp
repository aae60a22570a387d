#include "config/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "config/scalars.hpp"

namespace morantail::config {
namespace {

constexpr auto known_keys = std::to_array<std::string_view>({
    "model.coalescent.law",
    "model.coalescent.alpha",
    "model.coalescent.psi",
    "model.coalescent.share",
    "model.population",
    "model.demography",
    "model.ploidy",
    "model.offspring.law",
    "model.offspring.alpha",
    "model.offspring.count",
    "model.offspring.psi",
    "model.offspring.probability",
    "model.offspring.weights",
    "model.direction",
    "model.sample",
    "model.observable",
    "model.mutation",
    "model.selection.carriers",
    "model.selection.advantage",
    "model.sizes",
    "model.demes.count",
    "model.demes.migration",
    "model.demes.layout",
    "method",
    "range.depth",
    "range.t_max",
    "range.bin",
    "range.tails",
    "tempering.temperatures",
    "tempering.clock",
    "tempering.replicas",
    "tempering.ladders",
    "tempering.moves",
    "tempering.redraw.parent",
    "tempering.redraw.offspring",
    "tempering.redraw.survivors",
    "tempering.start",
    "stop.precision",
    "stop.sweeps",
    "stop.samples",
    "stop.wall_time",
    "output.path",
    "output.checkpoint_every",
    "seed",
});

using Names = std::vector<std::string_view>;

const std::map<std::string_view, Names>& sections() {
  static const std::map<std::string_view, Names> table = [] {
    std::map<std::string_view, Names> found{{"model.sizes[]", {"from", "population"}}};
    for (std::string_view key : known_keys) {
      for (; !key.empty(); key = section_of(key)) {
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
  if (std::ranges::count(known_keys, name) > 0 && name.find('.') != std::string::npos) {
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

}  // namespace

std::span<const std::string_view> all_keys() { return known_keys; }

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

void check_name(std::string_view section, std::string_view name, const Place& place) {
  const Names& valid = sections().at(section);
  if (std::ranges::find(valid, name) != valid.end()) return;
  const std::string shown = excerpt(name);
  refuse(place,
         fmt::format("unknown key '{}'; {} Valid {} are {}", join_key(section, shown), guess(valid, shown),
                     section.empty() ? "at the top level" : fmt::format("in {}", section),
                     list_in_words(valid, "and")));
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

std::string list_in_words(std::span<const std::string_view> words, std::string_view last) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += i + 1 == words.size() ? fmt::format(" {} ", last) : ", ";
    text += words[i];
  }
  return text;
}

}  // namespace morantail::config
