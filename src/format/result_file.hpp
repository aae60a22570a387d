#pragma once

#include <filesystem>

#include "base/record.hpp"
#include "format/report.hpp"

/// The HDF5 file. docs/file.md describes its layout.
namespace morantail {

inline constexpr int format_version = 3;

/// Replaces the file in one step. If that fails, the old file stands and a std::runtime_error says why.
void write_result_file(const std::filesystem::path& path, const Report& report,
                       const HistogramTables& histograms, const Record& record);

struct ResultFile {
  Report report;
  Record checkpoint;  ///< that of format 1 too
};

/// Reads a file and checks all of it. One that is missing, truncated, corrupt, foreign or of a newer format
/// is an InputError. Takes no lock, and is safe while a run replaces the file.
ResultFile read_result_file(const std::filesystem::path& path);

}  // namespace morantail
