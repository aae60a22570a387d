#include "run/exact_report.hpp"

#include <ctime>
#include <stdexcept>

#include "base/limits.hpp"
#include "base/version.hpp"
#include "config/emit.hpp"
#include "config/reach.hpp"
#include "exact/coalescent.hpp"
#include "exact/exact.hpp"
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

ExactLaw solve(const auto& model, const Range& range, const Poll& poll) {
  ExactRange wanted = exact_range(range);
  if (!range.bin) wanted.bin = automatic_bin(model, wanted, poll);
  return solve_in_bins(model, wanted, poll);
}

Axis axis_of(const ExactLaw& law, const Settings& settings) {
  Axis axis{.bins = length(law.log10_p), .scale = Scale::real, .width = law.bin};
  if (settings.model) axis.scale = axis.t_max() <= limits::t_max ? Scale::steps : Scale::whole;
  return axis;
}

}  // namespace

Report exact_report(Settings settings, const Callbacks& callbacks) {
  const std::clock_t start = std::clock();
  const Poll poll = [&](double depth) {
    give_up_on_signal();
    callbacks.progress({.status = Status::sampling, .depth = depth});
  };
  const ExactLaw law = settings.model
                           ? solve(*settings.model, settings.range, poll)
                           : solve(in_one_deme(settings.coalescent.value()).value(), settings.range, poll);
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
  if (report.result.axis.is_unit()) {
    report.result.recorder = "offspring";
    report.result.recorded = without_errors(law.mean_offspring);
  }
  report.result.mean = {law.mean, 0};
  report.result.delta = {law.delta, 0};
  report.result.precision = 0;
  report.cpu_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return report;
}

}  // namespace morantail
