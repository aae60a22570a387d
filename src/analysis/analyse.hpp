#pragma once

#include "analysis/evidence.hpp"
#include "analysis/result.hpp"
#include "process/kernel.hpp"

namespace morantail {

/// From histograms to the distribution, its summaries, their errors and the verdict. `support` only tells the
/// impossible from the unseen, and where the rules of the model settle.
Result analyse(const Evidence& evidence, const Support& support);

}  // namespace morantail
