#pragma once

#include "config/settings.hpp"
#include "format/report.hpp"

namespace morantail {

/// Carries out `method: exact`.
Report exact_report(const Settings& settings);

}  // namespace morantail
