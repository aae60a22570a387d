#pragma once

#include <string>

#include "config/settings.hpp"

namespace morantail {

/// The settings under which the run in `file` goes on. `auto` values and an absent seed take the stored ones,
/// as does another spelling of the model, and `stop` and `output` the requested ones. Any other difference is
/// an InputError that names the key.
Settings settings_for_resume(const Settings& requested, const Settings& stored, const std::string& file);

/// True if a range takes in a stored one, and more.
bool goes_deeper(const Range& requested, const Range& stored);

/// True if a range is a stored one, or goes deeper, in bins that suit it.
bool reaches(const Range& requested, const Range& stored);

}  // namespace morantail
