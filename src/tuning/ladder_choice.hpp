#pragma once

#include "tuning/chart.hpp"

namespace morantail {

/// The stage that needs no sweeps: from a complete chart to the bins and the ladder of the measurement.
Setup choose_ladder(const Brief& brief, Chart chart);

}  // namespace morantail
