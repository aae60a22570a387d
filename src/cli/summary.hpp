#pragma once

#include <filesystem>
#include <string>

#include "format/report.hpp"

namespace morantail::cli {

/// One run on one screen: what was asked, how far to trust it, what was found, and the ladder.
std::string summary_text(const std::filesystem::path& file, const Report& report);

}  // namespace morantail::cli
