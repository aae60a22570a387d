#pragma once

#include "morantail/detail/simulator.hpp"
#include "parallel/crew.hpp"
#include "run/job.hpp"

namespace morantail {

/// On rank 0: starts the job, resumes it, or finds that it is done.
Conclusion run_job(Crew& crew, const Job& job, const Callbacks& callbacks,
                   const detail::SimulatorFactory& user_process = {});

}  // namespace morantail
