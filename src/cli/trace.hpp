#pragma once

#include <string>

#include "models/evolution.hpp"

/// An evolution as CSV, which `trace` and `replay` print and `tools/plot evolution` draws.
namespace morantail::cli {

std::string evolution_csv_header();
std::string evolution_csv_row(const Generation& generation);

}  // namespace morantail::cli
