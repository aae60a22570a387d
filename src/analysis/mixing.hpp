#pragma once

#include <vector>

#include "analysis/evidence.hpp"

namespace morantail {

/// The integrated autocorrelation time of W on each rung, in moves: ½ for independent samples. It comes from
/// the scatter of the block means, so it is too small unless it is well below the length of a block.
std::vector<double> autocorrelation_times(const Evidence& evidence);

}  // namespace morantail
