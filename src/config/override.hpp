#pragma once

#include <string_view>

#include "config/keys.hpp"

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

}  // namespace morantail::config
