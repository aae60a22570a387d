#pragma once

#include "cli/command.hpp"
#include "run/session.hpp"

namespace morantail::cli {

/// Unlike the other commands, this one works inside a session, which supplies `run_job`.
Command run_command(const RunJob& run_job);

}  // namespace morantail::cli
