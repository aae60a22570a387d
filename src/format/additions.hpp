#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "format/hdf5.hpp"

/// What a user has added to a result file, and its passage to the file that replaces it.
namespace morantail::hdf5 {

/// Of the object at an absolute path; none for what is not a group.
std::vector<std::string> members_of(const Group& root, const std::string& path);

/// All that the file holds so far, for /checkpoint/written. Whatever that does not list is an addition.
std::vector<std::string> list_items(const Group& root);

/// The bytes of the file that `fill` makes, with what a user has added to the one at `path`. An addition
/// whose place has gone, or has been taken, gets the same path under /displaced.
Bytes build_with_additions(const std::filesystem::path& path, const std::function<void(const Group&)>& fill);

}  // namespace morantail::hdf5
