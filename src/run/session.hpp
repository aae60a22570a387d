#pragma once

#include <functional>
#include <string>
#include <vector>

#include "run/job.hpp"

namespace morantail {

/// Runs one job on all ranks. Throws InputError for bad input and std::runtime_error for other failures.
using RunJob = std::function<Conclusion(const Job&, const Callbacks&)>;

/// Every rank calls this once. It starts MPI if a launcher is present, turns signals into clean stops, and
/// refuses ranks whose `arguments` differ. Rank 0 then calls `lead`, which may run any number of jobs, and
/// passes on what `lead` throws. The other ranks help with those jobs, print nothing, and return when `lead`
/// has ended.
void run_session(const std::vector<std::string>& arguments, const std::function<void(const RunJob&)>& lead);

}  // namespace morantail
