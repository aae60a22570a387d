#include "run/merge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"
#include "base/version.hpp"
#include "config/configuration.hpp"
#include "config/emit.hpp"
#include "format/output_claim.hpp"
#include "morantail/error.hpp"
#include "run/checkpoint.hpp"
#include "run/samplers.hpp"

namespace morantail {
namespace {

constexpr double significant_difference = 5.5;  // among many pairs of runs

struct Input {
  std::string name;
  Report report;
  Settings settings;
  Evidence evidence;

  /// The `config` of each run in it.
  [[nodiscard]] std::vector<std::string> runs() const {
    return report.merged_from.empty() ? std::vector{report.config} : report.merged_from;
  }
};

Evidence evidence_in(const ResultFile& file, const Settings& settings, const std::string& name) {
  if (!file.report.merged_from.empty())
    return unpack<Evidence>(unpack<Checkpoint>(file.format_1_state).state);
  const Team team;
  Crew idle(team, {});
  const Kernel kernel = kernel_for(settings, {});
  const std::unique_ptr<Sampler> sampler = sampler_for(settings, kernel, idle);
  restore_run(*sampler, kernel, file, name);
  return sampler->findings().evidence;
}

Input read_input(const std::filesystem::path& path) {
  const ResultFile file = read_result_file(path);
  Input input{path.string(), file.report, parse_recorded(file.report.config, path.string()), {}};
  if (input.settings.method == Method::exact)
    throw InputError(input.name + ": an exact result has no samples to merge");
  if (file.report.status != Status::tuning) input.evidence = evidence_in(file, input.settings, input.name);
  if (input.evidence.blocks.empty()) throw InputError(input.name + ": this run has no samples to merge yet");
  return input;
}

/// Forward and backward runs sample one law, so the direction is not part of it.
std::map<std::string, std::string> law_of(const Settings& settings) {
  std::map<std::string, std::string> law;
  for (const Entry& entry : to_entries(settings)) {
    if ((entry.key.starts_with("model.") || entry.key == "process") && entry.key != "model.direction") {
      law[entry.key] = entry.value;
    }
  }
  return law;
}

void require_same_model(const Input& a, const Input& b) {
  std::map<std::string, std::string> first = law_of(a.settings);
  std::map<std::string, std::string> second = law_of(b.settings);
  for (const auto& [key, value] : first) second.try_emplace(key, "absent");
  for (const auto& [key, value] : second) {
    const std::string& other = first.try_emplace(key, "absent").first->second;
    if (other == value) continue;
    throw InputError(
        fmt::format("{} and {} differ in their model: {} is {} and {}", a.name, b.name, key, other, value));
  }
}

void require_independent(const std::vector<Input>& inputs) {
  std::map<std::uint64_t, std::string> owners;
  for (const Input& input : inputs) {
    for (const std::string& config : input.runs()) {
      const std::uint64_t seed = parse_recorded(config, input.name).seed.value();
      if (owners.try_emplace(seed, input.name).second) continue;
      throw InputError(fmt::format("{} and {} share the seed {}, so they are not independent", owners[seed],
                                   input.name, seed));
    }
  }
}

/// Pooling can hide a run that went wrong, so each must be sound itself, and agree with the deepest.
std::vector<std::string> problems_among(const std::vector<Input>& inputs, const Input& deepest) {
  std::vector<std::string> problems;
  const Curve& reference = deepest.report.result.log10_survival;
  for (const Input& input : inputs) {
    const Result& result = input.report.result;
    if (!result.converged())
      problems.push_back(fmt::format("{} is not converged: {}", input.name, result.problems.front()));
    const int t = std::min(input.evidence.right_end, deepest.evidence.right_end);
    const double difference = std::abs(result.log10_survival.value[t - 1] - reference.value[t - 1]) /
                              std::hypot(result.log10_survival.error[t - 1], reference.error[t - 1]);
    if (difference > significant_difference) {
      problems.push_back(fmt::format("{} and {} disagree on P(T >= {}) by {:.1f} standard errors.",
                                     input.name, deepest.name, t, difference));
    }
  }
  return problems;
}

void require_free(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs,
                  bool overwrite) {
  if (!std::filesystem::exists(output)) return;
  for (const std::filesystem::path& input : inputs) {
    if (std::filesystem::equivalent(input, output)) {
      throw InputError(
          fmt::format("{}: the output is one of the runs to merge; choose another", output.string()));
    }
  }
  if (!overwrite)
    throw InputError(fmt::format("{} exists; choose another output, or give --overwrite", output.string()));
}

}  // namespace

Report merge_files(const std::vector<std::filesystem::path>& inputs, const std::filesystem::path& output,
                   bool overwrite) {
  const OutputClaim claim(output);
  std::vector<Input> runs;
  for (const std::filesystem::path& path : inputs) {
    runs.push_back(read_input(path));
    require_same_model(runs.front(), runs.back());
  }
  require_independent(runs);
  require_free(output, inputs, overwrite);
  std::vector<Evidence> parts(runs.size());
  std::ranges::transform(runs, parts.begin(), &Input::evidence);
  const Input& deepest = runs[deepest_of(parts)];

  Report report;
  report.version = version();
  report.status = Status::finished;
  report.config = deepest.report.config;
  for (const Input& run : runs) {
    for (const std::string& config : run.runs()) report.merged_from.push_back(config);
    report.cpu_seconds += run.report.cpu_seconds;
    report.generations += run.report.generations;
  }
  Evidence evidence = pool(parts);
  evidence.problems = problems_among(runs, deepest);
  const Kernel kernel = kernel_for(deepest.settings, {});
  report.result = analyse(evidence, kernel.support);
  write_run(output, report, evidence, {kernel.name, pack(evidence)});
  return report;
}

}  // namespace morantail
