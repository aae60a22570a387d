#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "format/report.hpp"

/// What the writer and the reader of a file must agree on.
namespace morantail {

inline constexpr const char* recorder_name = "offspring";  ///< of the one recorder that a kernel has
inline constexpr const char* format_name = "morantail";

/// In /checkpoint, the dataset that lists the others. It tells them from what a user has put there.
inline constexpr const char* checkpoint_contents = "contents";

/// Shows `visit` each vector of /diagnostics, with its name.
void for_each_vector(auto& diagnostics, const auto& visit) {
  visit("swap_acceptance", diagnostics.swap_acceptance);
  visit("move_acceptance", diagnostics.move_acceptance);
  visit("autocorrelation_time", diagnostics.autocorrelation_time);
  visit("moves_per_sweep", diagnostics.moves_per_sweep);
  visit("tuning_moves", diagnostics.tuning_moves);
  visit("trace_move", diagnostics.trace_move);
}

/// A list of messages is stored as one string, a line each.
std::string join_lines(const std::vector<std::string>& lines);
std::vector<std::string> split_lines(const std::string& text);

/// Covers the attributes that are strings, for which HDF5 has no checksum of its own.
std::int64_t text_checksum(const Report& report);

/// Covers the names, types, lengths and values of a checkpoint, and the rest of what a resumed run takes
/// over. HDF5's own checksums don't, as whoever edits a dataset renews them.
std::int64_t digest(const Record& checkpoint, const std::vector<std::string>& written, const Report& report);

}  // namespace morantail
