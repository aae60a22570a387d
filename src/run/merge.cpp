#include "run/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"
#include "base/version.hpp"
#include "config/configuration.hpp"
#include "config/emit.hpp"
#include "format/output_claim.hpp"
#include "models/spelling.hpp"
#include "morantail/error.hpp"
#include "run/checkpoint.hpp"
#include "run/samplers.hpp"

namespace morantail {
namespace {

constexpr double significant_difference = 5.5;  // among many pairs of runs
/// In log10: about 75 independent counts, enough for the logarithm to be normal.
constexpr double usable_error = 0.05;

struct Input {
  std::string name;
  Report report;
  Settings settings;
  Evidence evidence;

  /// The `config` of each run in it.
  [[nodiscard]] std::vector<std::string> runs() const {
    return report.merged_from.empty() ? std::vector{report.config} : report.merged_from;
  }

  [[nodiscard]] std::vector<std::uint64_t> seeds() const {
    std::vector<std::uint64_t> seeds;
    for (const std::string& config : runs()) seeds.push_back(parse_recorded(config, name).seed.value());
    return seeds;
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
  Settings respelt = b.settings;
  if (respelt.model && a.settings.model) respelt.model = spelt_like(*respelt.model, *a.settings.model);
  std::map<std::string, std::string> first = law_of(a.settings);
  std::map<std::string, std::string> second = law_of(respelt);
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
    for (const std::uint64_t seed : input.seeds()) {
      if (owners.try_emplace(seed, input.name).second) continue;
      throw InputError(fmt::format("{} and {} share the seed {}, so they are not independent", owners[seed],
                                   input.name, seed));
    }
  }
}

/// The last t at which a run speaks for P(T ≥ t). Simple sampling may have a range far past what it saw.
int right_reach(const Input& run) {
  const std::vector<double>& error = run.report.result.log10_survival.error;
  int t = run.evidence.right_end;
  while (run.settings.method == Method::direct && t > 1 && !(error[t - 1] <= usable_error)) --t;
  return t;
}

/// The first t at which a run speaks for P(T ≤ t), or t_max + 1.
int left_reach(const Input& run) {
  if (run.evidence.left_end > 0) return run.evidence.left_end;
  const Curve& cdf = run.report.result.log10_cdf;
  int t = 1;
  while (t <= run.report.result.t_max() &&
         !(cdf.value[t - 1] > -infinity && cdf.error[t - 1] <= usable_error))
    ++t;
  return t;
}

void compare(const Input& a, const Input& b, Curve Result::*tail, int t, std::vector<std::string>& problems) {
  if (&a == &b || t > std::min(a.report.result.t_max(), b.report.result.t_max())) return;
  const Curve& x = a.report.result.*tail;
  const Curve& y = b.report.result.*tail;
  constexpr double rounding = 1e-12;  // the only error of what is certain
  const double difference =
      std::abs(x.value[t - 1] - y.value[t - 1]) / (std::hypot(x.error[t - 1], y.error[t - 1]) + rounding);
  if (difference <= significant_difference) return;
  const std::string event = fmt::format("P(T {} {})", tail == &Result::log10_cdf ? "<=" : ">=", t);
  problems.push_back(
      std::isnan(difference)
          ? fmt::format("{} and {} can't be compared: one has no estimate of {}.", a.name, b.name, event)
          : fmt::format("{} and {} disagree on {} by {:.1f} standard errors.", a.name, b.name, event,
                        difference));
}

/// Pooling can hide a run that went wrong, so each must be sound itself, and agree at either end with the run
/// that gets furthest there.
std::vector<std::string> problems_among(const std::vector<Input>& inputs, const Input& deepest) {
  std::vector<std::string> problems;
  const Input& leftmost = *std::ranges::min_element(inputs, {}, left_reach);
  for (const Input& input : inputs) {
    const Result& result = input.report.result;
    if (!result.converged())
      problems.push_back(fmt::format("{} is not converged: {}", input.name, result.problems.front()));
    compare(input, deepest, &Result::log10_survival, std::min(right_reach(input), right_reach(deepest)),
            problems);
    compare(input, leftmost, &Result::log10_cdf, left_reach(input), problems);
  }
  return problems;
}

/// A run's notes, less those of its analysis, which the merge does afresh.
std::vector<std::string> lasting_notes(Input run) {
  std::vector<std::string> notes = run.report.result.notes;
  if (notes == std::exchange(run.evidence.notes, {})) return notes;
  for (const std::string& note : analyse(run.evidence, kernel_for(run.settings, {}).support).notes)
    std::erase(notes, note);
  return notes;
}

/// A note that holds for only some of the runs names them.
std::vector<std::string> notes_among(const std::vector<Input>& inputs) {
  std::map<std::string, std::vector<std::string>> owners;
  for (const Input& input : inputs) {
    for (const std::string& note : lasting_notes(input)) owners[note].push_back(input.name);
  }
  std::vector<std::string> notes;
  for (const auto& [note, names] : owners)
    notes.push_back(names.size() == inputs.size() ? note
                                                  : fmt::format("{}: {}", fmt::join(names, ", "), note));
  return notes;
}

/// `merge *.h5 -o all.h5` names its own output the second time. That is left out, and may be replaced, if it
/// is a merge of runs that are all among the others. Returns whether it was.
bool drop_earlier_output(std::vector<Input>& inputs, const std::filesystem::path& output) {
  std::error_code absent;
  const auto is_output = [&](const Input& input) {
    return std::filesystem::equivalent(input.name, output, absent);
  };
  std::set<std::uint64_t> others;
  std::set<std::uint64_t> replaced;
  bool is_run = false;
  for (const Input& input : inputs) {
    for (const std::uint64_t seed : input.seeds()) (is_output(input) ? replaced : others).insert(seed);
    is_run = is_run || (is_output(input) && input.report.merged_from.empty());
  }
  if (is_run || !std::ranges::includes(others, replaced)) {
    throw InputError(
        fmt::format("{}: the output is one of the runs to merge; choose another", output.string()));
  }
  return std::erase_if(inputs, is_output) > 0;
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
  const bool is_repeat = drop_earlier_output(runs, output);
  require_independent(runs);
  if (!is_repeat && !overwrite && std::filesystem::exists(output))
    throw InputError(fmt::format("{} exists; choose another output, or give --overwrite", output.string()));
  std::vector<Evidence> parts(runs.size());
  std::ranges::transform(runs, parts.begin(), &Input::evidence);
  const Input& deepest = runs[deepest_of(parts)];

  Report report;
  report.continues_file = is_repeat && !overwrite;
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
  evidence.notes = notes_among(runs);
  const Kernel kernel = kernel_for(deepest.settings, {});
  report.result = analyse(evidence, kernel.support);
  write_run(output, report, evidence, {kernel.name, pack(evidence)});
  return report;
}

}  // namespace morantail
