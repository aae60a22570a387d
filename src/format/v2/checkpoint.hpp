#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/record.hpp"

/// The checkpoint of format 2: named arrays without a digest, which can only be held against each other. This
/// check is frozen, and shares no type with the live code.
namespace morantail::v2 {

/// The name of an array that is missing or does not fit the others, or else an empty text. `written` is the
/// file's list of its objects. Where no other array tells the length, `is_untouched` must vouch for the
/// dataset.
std::string find_damage(const Record& record, const std::vector<std::string>& written,
                        const std::function<bool(const std::string& name)>& is_untouched);

}  // namespace morantail::v2
