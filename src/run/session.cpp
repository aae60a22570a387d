#include "run/session.hpp"

#include "parallel/launch.hpp"
#include "run/run_job.hpp"
#include "run/samplers.hpp"
#include "run/signals.hpp"

namespace morantail {

void run_session(const std::function<void(const RunJob&)>& lead) {
  // Once the file is written, a late signal must not turn a clean stop into a death.
  static const StopSignals signals;
  const MpiScope mpi;
  const Team team;
  Crew crew(team, hiring_for(team, {}));
  if (team.rank() > 0) {
    crew.follow();
    return;
  }
  try {
    lead([&](const Job& job, const Callbacks& callbacks) { return run_job(crew, job, callbacks); });
  } catch (...) {
    crew.dismiss();
    throw;
  }
  crew.dismiss();
}

}  // namespace morantail
