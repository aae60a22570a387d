#pragma once

#include "config/settings.hpp"
#include "format/report.hpp"
#include "run/job.hpp"

namespace morantail {

/// Carries out `method: exact`.
Report exact_report(Settings settings, const Callbacks& callbacks);

}  // namespace morantail
