#pragma once

#include <filesystem>
#include <string_view>

#include "base/bytes.hpp"

/// Whole files to and from the disk. Failures are std::system_errors.
namespace morantail {

/// The file that a write to `path` is meant for: the end of its chain of symbolic links, existing or not.
std::filesystem::path link_target(const std::filesystem::path& path);

std::filesystem::path folder_of(const std::filesystem::path& file);

/// Where the next contents of `target` are put together. The name is fixed, so killed runs leave one at most.
std::filesystem::path temporary_for(const std::filesystem::path& target);

/// Whatever happens, even a loss of power, the file has either its old contents or the new ones.
void replace_file(const std::filesystem::path& path, const Bytes& contents);

/// All of a file if it starts with `signature`. Any other may be huge, so only that much of it is read.
Bytes read_file(const std::filesystem::path& path, std::string_view signature);

}  // namespace morantail
