#include "run/samplers.hpp"

#include <chrono>

#include "config/configuration.hpp"
#include "direct/direct.hpp"
#include "morantail/error.hpp"
#include "run/signals.hpp"
#include "tempering/tempering.hpp"

namespace morantail {
namespace {

Interrupt interrupt_after(std::optional<double> seconds) {
  return [seconds, start = std::chrono::steady_clock::now()] {
    return StopSignals::received() ||
           (seconds && std::chrono::steady_clock::now() - start >= std::chrono::duration<double>(*seconds));
  };
}

}  // namespace

Kernel kernel_for(const Settings& settings, const detail::SimulatorFactory& user_process) {
  if (settings.coalescent || (settings.model && settings.model->observable != Observable::tmrca)) {
    throw InputError("the sampler doesn't take a coalescent, or an observable other than tmrca");
  }
  if (!settings.model) return user_kernel(user_process);
  return moran_kernel(*settings.model, settings.tempering.moves == Moves::redraw);
}

std::unique_ptr<Sampler> sampler_for(const Settings& settings, const Kernel& kernel, Crew& crew) {
  const Stop& stop = settings.stop;
  if (settings.method == Method::direct) {
    return std::make_unique<Direct>(crew, kernel, settings.range, StopRule{stop.precision, stop.samples});
  }
  return std::make_unique<Tempering>(crew, kernel, settings.range, settings.tempering,
                                     StopRule{stop.precision, stop.sweeps});
}

Hiring hiring_for(const Team& team, const detail::SimulatorFactory& user_process) {
  return [&team, user_process](const Bytes& job) {
    const auto assignment = unpack<Assignment>(job);
    const Interrupt interrupt = interrupt_after(assignment.seconds_left);
    const Settings settings = parse_recorded(assignment.config, "the settings from rank 0");
    const Kernel kernel = kernel_for(settings, user_process);
    return settings.method == Method::direct
               ? direct_worker(kernel, settings.range, settings.seed.value(), interrupt)
               : tempering_worker(team, kernel, settings.seed.value(), interrupt);
  };
}

}  // namespace morantail
