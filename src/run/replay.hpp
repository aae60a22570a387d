#pragma once

#include <filesystem>

#include "analysis/evidence.hpp"
#include "analysis/result.hpp"
#include "config/settings.hpp"

/// The histories that a result file keeps.
namespace morantail {

struct StoredHistory {
  Settings settings;
  std::string kernel;  ///< the name of the one that replays it
  Specimen specimen;
  Axis axis;
  Estimate log10_p;         ///< of its bin
  bool box_muller = false;  ///< as in Script
};

/// The one in the bin of `score`, or else the nearest. It is replayed, and checked against its stored score.
/// Throws InputError if the file has none.
StoredHistory find_history(const std::filesystem::path& file, double score,
                           const detail::SimulatorFactory& user_process = {});

}  // namespace morantail
