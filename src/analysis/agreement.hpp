#pragma once

#include <string>
#include <vector>

#include "analysis/evidence.hpp"

namespace morantail {

/// Pooling can hide a run that went wrong, so each must agree at either end with the run that gets furthest
/// there. The runs are aligned. Returns a line for each that doesn't.
std::vector<std::string> disagreements(const std::vector<std::string>& names,
                                       const std::vector<Evidence>& runs, const Support& support);

}  // namespace morantail
