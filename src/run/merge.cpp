#include "run/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "analysis/agreement.hpp"
#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"
#include "base/version.hpp"
#include "config/configuration.hpp"
#include "config/emit.hpp"
#include "format/output_claim.hpp"
#include "morantail/error.hpp"
#include "run/audit.hpp"
#include "run/checkpoint.hpp"
#include "run/samplers.hpp"
#include "yaml/place.hpp"

namespace morantail {
namespace {

struct Input {
  std::string name;
  Report report;
  Settings settings;
  Evidence evidence;
  std::string kernel;
  bool audited = false;  ///< it has had today's checks, or needs none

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

Input read_input(const std::filesystem::path& path) {
  const StoredRun run(read_result_file(path), path.string());
  Input input{path.string(),
              run.report,
              run.settings,
              run.evidence(),
              run.checkpoint.kernel,
              run.settings.method != Method::tempering ||
                  (run.checkpoint.audited && (!run.checkpoint.pooled || run.checkpoint.pooled_audited))};
  if (input.settings.method == Method::exact)
    throw InputError(input.name + ": an exact result has no samples to merge");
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
  respelt.model = b.settings.model.spelt_like(a.settings.model);
  std::map<std::string, std::string> first = law_of(a.settings);
  std::map<std::string, std::string> second = law_of(respelt);
  for (const auto& [key, value] : first) second.try_emplace(key, "absent");
  for (const auto& [key, value] : second) {
    const std::string& other = first.try_emplace(key, "absent").first->second;
    if (other == value) continue;
    throw InputError(fmt::format("{} and {} differ in their model: {} is {} and {}", a.name, b.name, key,
                                 yaml::excerpt(other), yaml::excerpt(value)));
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

/// Each run must be sound itself, and agree with the others.
std::vector<std::string> problems_among(const std::vector<Input>& inputs, const std::vector<Evidence>& parts,
                                        const Support& support) {
  std::vector<std::string> names;
  std::vector<std::string> problems;
  for (const Input& input : inputs) {
    const Result& result = input.report.result;
    names.push_back(input.name);
    if (!result.converged())
      problems.push_back(fmt::format("{} is not converged: {}", input.name, result.problems.front()));
  }
  for (std::string& problem : disagreements(names, parts, support)) problems.push_back(std::move(problem));
  return problems;
}

/// Only histories that the merge's own model and kernel can replay are kept.
void drop_foreign_specimens(const std::vector<Input>& inputs, const Input& deepest,
                            std::vector<Evidence>& parts) {
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (inputs[i].kernel != deepest.kernel || inputs[i].settings.model != deepest.settings.model)
      parts[i].specimens.clear();
  }
}

/// A run's notes, less those of its analysis, which the merge does afresh.
std::vector<std::string> lasting_notes(Input run) {
  std::vector<std::string> notes = run.report.result.notes;
  if (notes == std::exchange(run.evidence.notes, {})) return notes;
  for (const std::string& note :
       analyse(run.evidence, kernel_for(run.settings, {}, run.kernel).support).notes)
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
  notes.reserve(owners.size());
  for (const auto& [note, names] : owners)
    notes.push_back(names.size() == inputs.size() ? note
                                                  : fmt::format("{}: {}", fmt::join(names, ", "), note));
  return notes;
}

bool is_audit(const Input& input) { return input.audited && input.settings.method == Method::tempering; }

bool lacks_audit(const std::vector<Input>& inputs) {
  return std::ranges::none_of(inputs, is_audit) && !std::ranges::all_of(inputs, &Input::audited);
}

/// Today's runs are the audit of older ones. Leaves out those that fail it, and returns the notes on that.
std::vector<std::string> drop_failed_audits(std::vector<Input>& inputs) {
  std::vector<std::string> notes;
  std::vector<Input> kept;
  for (const Input& input : inputs) {
    const auto refutes = [&](const Input& other) {
      return is_audit(other) && other.report.result.converged() &&
             fails_audit(input.evidence, other.evidence, other.report.result,
                         kernel_for(other.settings, {}, other.kernel).support);
    };
    if (!input.audited && std::ranges::any_of(inputs, refutes)) {
      notes.push_back(fmt::format("{}: {}", input.name, set_aside_note));
    } else {
      kept.push_back(input);
    }
  }
  inputs = std::move(kept);
  if (lacks_audit(inputs))
    notes.emplace_back(
        "These runs of an earlier release lack today's checks. Merge a new run with them to have those.");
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
  const std::vector<std::string> audit_notes = drop_failed_audits(runs);
  std::vector<Evidence> parts(runs.size());
  std::ranges::transform(runs, parts.begin(), &Input::evidence);
  parts = aligned(std::move(parts));
  const Input& deepest = runs[deepest_of(parts)];

  Report report;
  report.continues_file = is_repeat && !overwrite;
  report.version = version();
  report.status = Status::finished;
  Settings recorded = deepest.settings;
  const double bin = parts.front().axis.width;
  report.config =
      std::exchange(recorded.range.bin, bin).value_or(1) == bin ? deepest.report.config : to_yaml(recorded);
  for (const Input& run : runs) {
    for (const std::string& config : run.runs()) report.merged_from.push_back(config);
    report.cpu_seconds += run.report.cpu_seconds;
    report.generations += run.report.generations;
  }
  drop_foreign_specimens(runs, deepest, parts);
  const Support support = kernel_for(deepest.settings, {}, deepest.kernel).support;
  Checkpoint checkpoint{deepest.kernel, pool(parts)};
  Evidence& evidence = *checkpoint.pooled;
  evidence.problems = problems_among(runs, parts, support);
  evidence.notes = notes_among(runs);
  evidence.notes.insert(evidence.notes.end(), audit_notes.begin(), audit_notes.end());
  checkpoint.pooled_audited = !lacks_audit(runs);
  report.result = analyse(evidence, support);
  write_run(output, report, evidence, record_of(checkpoint));
  return report;
}

}  // namespace morantail
