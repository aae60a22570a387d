#pragma once

#include <limits>
#include <ostream>
#include <string>
#include <vector>

#include "config/configuration.hpp"
#include "config/emit.hpp"
#include "families/coalescent/model.hpp"
#include "families/moran/model.hpp"
#include "morantail/error.hpp"

namespace morantail {

constexpr double inf = std::numeric_limits<double>::infinity();

inline void PrintTo(const Settings& settings, std::ostream* out) { *out << '\n' << to_yaml(settings); }

using Overrides = std::vector<std::string>;

/// Three lines, so that what a test appends starts on line 4.
inline const std::string minimal = "model:\n  population: 100\n  offspring: {law: beta, alpha: 1}\n";

inline Configuration parse(const std::string& text, const Overrides& overrides = {}) {
  return parse_configuration(text, "run.yaml", overrides);
}

inline Settings settings_of(const std::string& text, const Overrides& overrides = {}) {
  return parse(text, overrides).tasks.at(0).settings;
}

/// Settings are compared by their entries. These show a member that the entries leave out.
inline Moran moran_of(const Settings& settings) { return settings.model.as<MoranModel>()->model; }
inline Coalescent coalescent_of(const Settings& settings) {
  return settings.model.as<CoalescentModel>()->model;
}

/// The message of the InputError that `action` throws, or "accepted".
inline std::string refusal_of(const auto& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// "[first, first + 1, …]" with `count` entries.
inline std::string counting_list(int first, int count) {
  std::string list = "[" + std::to_string(first);
  for (int i = 1; i < count; ++i) list += ", " + std::to_string(first + i);
  return list + "]";
}

}  // namespace morantail
