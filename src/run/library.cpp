#include <fmt/format.h>

#include <filesystem>
#include <stdexcept>

#include "base/archive.hpp"
#include "base/limits.hpp"
#include "config/configuration.hpp"
#include "morantail/morantail.hpp"
#include "parallel/launch.hpp"
#include "run/replay.hpp"
#include "run/run_job.hpp"
#include "run/samplers.hpp"
#include "run/signals.hpp"

namespace morantail {
namespace {

/// How the call ends, the same on every rank.
struct LastWord {
  std::optional<std::string> failure{};
  bool bad_input = false;
  Distribution distribution{};

  static void fields(auto& self, auto& archive) {
    auto& d = self.distribution;
    archive(self.failure, self.bad_input, d.finished, d.converged, d.problems, d.notes, d.log10_p,
            d.log10_p_error, d.log10_survival, d.log10_survival_error, d.log10_cdf, d.log10_cdf_error, d.mean,
            d.mean_error, d.delta, d.delta_error, d.precision, d.t, d.decay_rate, d.decay_rate_error,
            d.rarest_start);
  }
};

Distribution distribution_of(const Report& report) {
  const Result& result = report.result;
  std::vector<double> edges;
  while (length(edges) < result.bins()) edges.push_back(result.axis.edge(length(edges) + 1));
  return {.finished = report.status == Status::finished,
          .converged = report.status == Status::finished && result.converged(),
          .problems = result.problems,
          .notes = result.notes,
          .log10_p = result.log10_p.value,
          .log10_p_error = result.log10_p.error,
          .log10_survival = result.log10_survival.value,
          .log10_survival_error = result.log10_survival.error,
          .log10_cdf = result.log10_cdf.value,
          .log10_cdf_error = result.log10_cdf.error,
          .mean = result.mean.value,
          .mean_error = result.mean.error,
          .delta = result.delta.value,
          .delta_error = result.delta.error,
          .precision = result.precision,
          .t = edges,
          .decay_rate = result.decay_rate.value,
          .decay_rate_error = result.decay_rate.error,
          .rarest_start = result.rarest_start};
}

/// One file in the working folder, whatever the name holds, and another for every other name.
std::string file_named_after(const std::string& name) {
  std::error_code ignored;
  // A file that is there under the plain name goes first, even if a slash makes that a path.
  if (name.find('\0') == std::string::npos && std::filesystem::exists(name + ".h5", ignored))
    return name + ".h5";
  std::string stem;
  std::uint64_t hash = 0;
  for (const char c : name) {
    stem += c == '/' ? "%2F" : c == '\0' ? "%00" : std::string(1, c);
    hash = Row(hash + static_cast<unsigned char>(c)).bits();
  }
  constexpr std::size_t longest = 255 - std::string_view(".h5.lock").size();
  if (stem.size() <= longest) return stem + ".h5";
  std::size_t cut = longest - 17;
  while ((static_cast<unsigned char>(stem[cut]) & 0xC0U) == 0x80U) --cut;  // not within a character
  return fmt::format("{}_{:016x}.h5", stem.substr(0, cut), hash);
}

/// What the settings can't be checked for until the process is known.
void check_process(const Settings& settings, const detail::SimulatorFactory& simulators) {
  const Range& range = settings.range;
  if (simulators.is_function() && (simulators.size < 1 || simulators.size > limits::rows))
    throw InputError(fmt::format("a function's size() must be from 1 to {}", limits::rows));
  if (simulators.scored) {
    if (!settings.tempering.clock.empty())
      throw InputError("tempering.clock: a score is its own clock; remove it");
    return;
  }
  const auto check = [](const char* key, double value) {
    if (value >= 1 && value <= limits::t_max && value == std::floor(value)) return;
    throw InputError(fmt::format("{}: expected a whole number from 1 to {} for a number of steps, not {}",
                                 key, limits::t_max, value));
  };
  check("range.t_max", range.t_max.value_or(1));
  check("range.bin", range.bin.value_or(1));
}

Distribution lead(Crew& crew, const detail::SimulatorFactory& simulators, const Options& options) {
  if (options.name.empty()) throw InputError("Options::name is empty; the file needs a name for the process");
  Callbacks callbacks;
  if (options.log) callbacks.message = options.log;
  if (options.progress)
    callbacks.progress = [&](const Progress& now) { options.progress(to_string(now.status), now.precision); };
  const Configuration configuration = parse_process_configuration(options.settings, options.name);
  for (const std::string& warning : configuration.warnings) callbacks.message(warning);
  const Settings& settings = configuration.tasks.front().settings;
  check_process(settings, simulators);
  const std::string output =
      options.output.empty() ? settings.output.path.value_or(file_named_after(options.name)) : options.output;
  return distribution_of(run_job(crew, {settings, output, options.overwrite}, callbacks, simulators).report);
}

LastWord lead_and_dismiss(Crew& crew, const detail::SimulatorFactory& simulators, const Options& options) {
  LastWord word;
  try {
    word.distribution = lead(crew, simulators, options);
  } catch (const InputError& error) {
    word = {error.what(), true};
  } catch (const std::exception& error) {
    word = {error.what(), false};
  } catch (...) {
    word = {"the program threw something that is not a std::exception", false};
  }
  crew.dismiss(pack(word));
  return word;
}

}  // namespace

Distribution detail::run(const SimulatorFactory& simulators, const Options& options,
                         const void* communicator) {
  const StopSignals signals;
  static const MpiScope mpi;  // MPI can be started only once, so it stays until the program ends
  signals.take_back_from_mpi();
  const Team team(communicator);
  Crew crew(team, hiring_for(team, simulators));
  const LastWord word =
      team.rank() == 0 ? lead_and_dismiss(crew, simulators, options) : unpack<LastWord>(crew.follow());
  if (word.failure && word.bad_input) throw InputError(*word.failure);
  if (word.failure) throw std::runtime_error(*word.failure);
  return word.distribution;
}

void detail::replay_rows(const SimulatorFactory& simulators, const std::string& file, double score,
                         const std::function<void(Row&)>& use) {
  const StoredHistory history = find_history(file, score, simulators);
  for_each_row(history.specimen.xi, use, history.box_muller);
}

}  // namespace morantail
