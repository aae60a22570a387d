#include "run/samplers.hpp"

#include <chrono>

#include <fmt/format.h>

#include "config/configuration.hpp"
#include "families/old_kernels/old_kernels.hpp"
#include "measure/direct.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"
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

Kernel kernel_for(const Settings& settings, const detail::SimulatorFactory& user_process,
                  const std::string& name) {
  Kernel kernel = as_drawn_by(name, settings.model)->kernel(settings.request(), {name, user_process});
  if (name.empty() || name == kernel.name || kernel.simulators.empty()) return kernel;
  throw InputError(
      is_users_process(settings)
          ? "the file is of a process of this name with another observable; choose another name, or "
            "overwrite it"
          : fmt::format("the checkpoint can't be used: it needs the kernel {}, which this version lacks",
                        name));
}

std::map<std::string, std::string> file_labels(const std::string& config) {
  const ModelLabels labels = parse_recorded(config, "the settings").model->labels();
  if (labels.symbol.empty()) return {};
  std::string model;
  for (const yaml::Entry& aspect : labels.aspects)
    model += fmt::format("{}{}: {}", model.empty() ? "" : "\n", aspect.key, aspect.value);
  return {{"symbol", labels.symbol}, {"name", labels.name}, {"unit", labels.unit}, {"model", model}};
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
    const Kernel kernel = kernel_for(settings, user_process, assignment.kernel);
    const std::uint64_t seed =
        assignment.deepenings == 0
            ? settings.seed.value()
            : stream(settings.seed.value(), Purpose::deeper, {assignment.deepenings}).bits();
    return settings.method == Method::direct ? direct_worker(kernel, settings.range, seed, interrupt)
                                             : tempering_worker(team, kernel, seed, interrupt);
  };
}

}  // namespace morantail
