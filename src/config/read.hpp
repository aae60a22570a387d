#pragma once

#include <optional>
#include <string>

#include "config/keys.hpp"
#include "config/settings.hpp"

/// From a tree, overrides already applied, to the valid settings of one task.
namespace morantail::config {

/// With the name of a user's `process`, there must be no model; without one, there must be.
Settings read_settings(const Field& root, const std::optional<std::string>& process, Warnings& warnings);

}  // namespace morantail::config
