#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "config/keys.hpp"

/// The files that a user names: a configuration, and the Demes models that it refers to.
namespace morantail::config {

/// With a leading ~ or ~user expanded as a shell does, unless a file has this very name.
std::string with_home(const std::string& path);

/// The file, or enough of it to tell that it is past the limit. A failure is refused at `blame`, where `what`
/// names the file.
std::string read_start_of(const std::filesystem::path& file, const Place& blame, std::string_view what);

/// The tree of a Demes file's bytes.
Tree parse_demes_file(std::string_view bytes, const Place& source);

/// The value of a dotted key, with each Demes file that it names replaced by that file's tree. So a scan
/// reads a file once, and all that follows sees models inline.
Child with_demes_files(const Child& value, const std::string& key, const std::filesystem::path& folder);

}  // namespace morantail::config
