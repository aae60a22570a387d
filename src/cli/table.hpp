#pragma once

#include <string>
#include <vector>

namespace morantail::cli {

using Cells = std::vector<std::string>;

/// Rows with their columns lined up.
std::string aligned_text(const std::vector<Cells>& rows);

/// One line, quoted as RFC 4180 asks.
std::string csv_line(const Cells& cells);

}  // namespace morantail::cli
