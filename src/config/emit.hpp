#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"

/// From settings to YAML that reads back to the same bits, with our reader and with PyYAML.
namespace morantail {

/// One run, defaults included.
std::string to_yaml(const Settings& settings);

/// A tuned ladder as `range` and `tempering` sections, to paste into a configuration.
std::string ladder_to_yaml(int t_max, Tails tails, const std::vector<double>& temperatures,
                           const std::vector<Knot>& clock);

/// A setting by its dotted key, such as {"model.offspring.alpha", "1.5"}.
struct Entry {
  std::string key;
  std::string value;
  bool operator==(const Entry&) const = default;
};

/// Every setting that `to_yaml` writes, in the same order. A list is one value.
std::vector<Entry> to_entries(const Settings& settings);

}  // namespace morantail
