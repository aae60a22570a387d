#include "run/exact_report.hpp"

#include <ctime>
#include <stdexcept>

#include "base/limits.hpp"
#include "base/version.hpp"
#include "config/emit.hpp"
#include "run/signals.hpp"

namespace morantail {
namespace {

Curve without_errors(const std::vector<double>& values) {
  return {values, std::vector<double>(values.size())};
}

void give_up_on_signal() {
  if (StopSignals::received())
    throw std::runtime_error("stopped by a signal; method: exact has no checkpoint to save");
}

Axis axis_of(const ExactLaw& law, const Settings& settings) {
  Axis axis{.bins = length(law.log10_p), .scale = Scale::real, .width = law.bin};
  if (settings.model->is_whole()) axis.scale = axis.t_max() <= limits::t_max ? Scale::steps : Scale::whole;
  return axis;
}

}  // namespace

Report exact_report(Settings settings, const Callbacks& callbacks) {
  const std::clock_t start = std::clock();
  const Poll poll = [&](double depth) {
    give_up_on_signal();
    callbacks.progress({.status = Status::sampling, .depth = depth});
  };
  const ExactLaw law = settings.model->solve(settings.range, poll);
  settings.range.bin = law.bin;
  Report report;
  report.version = version();
  report.status = Status::finished;
  report.config = to_yaml(settings);
  report.result.log10_p = without_errors(law.log10_p);
  report.result.log10_survival = without_errors(law.log10_survival);
  report.result.log10_cdf = without_errors(law.log10_cdf);
  report.result.axis = axis_of(law, settings);
  report.result.rarest_start = 0;
  report.result.decay_rate = {law.decay_rate, 0};
  report.result.recorder = law.recorder;
  if (!law.recorder.empty()) report.result.recorded = without_errors(law.mean_offspring);
  report.result.mean = {law.mean, 0};
  report.result.delta = {law.delta, 0};
  report.result.precision = 0;
  report.cpu_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return report;
}

}  // namespace morantail
