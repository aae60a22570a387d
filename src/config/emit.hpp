#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"

/// From settings to YAML that reads back to the same bits, with our reader and with PyYAML.
namespace morantail {

using yaml::Entry;

/// One run, defaults included.
std::string to_yaml(const Settings& settings);

/// A tuned ladder as `range` and `tempering` sections, to paste into a configuration.
std::string ladder_to_yaml(int t_max, Tails tails, const std::vector<double>& temperatures,
                           const std::vector<Knot>& clock);

/// Every setting that `to_yaml` writes, in the same order. A list is one value.
std::vector<Entry> to_entries(const Settings& settings);

}  // namespace morantail
