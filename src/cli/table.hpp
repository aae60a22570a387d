#pragma once

#include <string>
#include <vector>

namespace morantail::cli {

using Cells = std::vector<std::string>;

/// Rows with their columns lined up. Every line starts with `indent`.
std::string aligned_text(const std::vector<Cells>& rows, const std::string& indent = "");

/// One line, quoted as RFC 4180 asks.
std::string csv_line(const Cells& cells);

}  // namespace morantail::cli
