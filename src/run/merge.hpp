#pragma once

#include <filesystem>
#include <vector>

#include "format/report.hpp"

namespace morantail {

/// Pools independent runs of one model into `output`. Throws InputError for runs that differ in model, share
/// a seed or hold no samples, and for an output that exists, unless `overwrite` is set or it is among the
/// inputs as an earlier merge of the others.
Report merge_files(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& output,
                   bool overwrite);

}  // namespace morantail
