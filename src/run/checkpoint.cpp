#include "run/checkpoint.hpp"

#include <fmt/format.h>

#include "analysis/agreement.hpp"
#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"
#include "base/numeric.hpp"
#include "base/version.hpp"
#include "config/configuration.hpp"
#include "morantail/error.hpp"
#include "run/audit.hpp"
#include "run/samplers.hpp"

namespace morantail {
namespace {

/// Rung after rung, without the unused entry for bin 0.
template <class T>
std::vector<T> flatten(const std::vector<std::vector<T>>& rungs) {
  std::vector<T> table;
  for (const std::vector<T>& rung : rungs) table.insert(table.end(), rung.begin() + 1, rung.end());
  return table;
}

constexpr std::string_view deeper_group = "deeper/";

/// What is kept of a deeper run's report.
void map_report(const Mapping& map, Report& report) {
  map("config", report.config);
  map("status", report.status);
  map("problems", report.result.problems);
  map("cpu_seconds", report.cpu_seconds);
  map("generations", report.generations);
}

std::string note_on(const Report& deeper) {
  return deeper.status != Status::finished
             ? "A deeper run of this file is unfinished. This result stands until that one is converged."
             : "A deeper run of this file is not converged, so this result stands. " +
                   deeper.result.problems.front();
}

}  // namespace

void Checkpoint::tie(const Mapping& map) {
  map("kernel", kernel);
  map("deepenings", deepenings);
  map("pooled_generations", pooled_generations);
  if (!map.saves()) audited = pooled_audited = false;
  map("audited", audited);
  map("pooled_audited", pooled_audited);
  for (const auto& [name, evidence] : {std::pair("pooled", &pooled), std::pair("set_aside", &set_aside)}) {
    if (!map.saves()) evidence->emplace();
    if (*evidence) (*evidence)->tie(map.group(name));
    if (*evidence && (*evidence)->blocks.empty()) evidence->reset();
  }
}

StoredRun::StoredRun(ResultFile file, const std::string& name)
    : report(std::move(file.report)),
      settings(parse_recorded(report.config, name)),
      name_(name),
      record_(std::move(file.checkpoint)) {
  ResultFile other;
  for (auto entry = record_.begin(); entry != record_.end();) {
    if (!entry->first.starts_with(deeper_group)) {
      ++entry;
      continue;
    }
    other.checkpoint[entry->first.substr(deeper_group.size())] = std::move(entry->second);
    entry = record_.erase(entry);
  }
  unless_damaged([&] {
    checkpoint.tie(Mapping::restoring(record_));
    map_report(Mapping::restoring(other.checkpoint).group("report"), other.report);
  });
  if (other.checkpoint.empty()) return;
  std::erase(report.result.notes, note_on(other.report));
  deeper = std::make_unique<StoredRun>(std::move(other), name);
}

void StoredRun::restore(Sampler& sampler) const {
  unless_damaged([&] { sampler.tie(Mapping::restoring(record_).group("run")); });
}

Evidence StoredRun::evidence() const {
  if (settings.method == Method::exact) return {};
  if (!report.merged_from.empty() || report.status == Status::tuning)
    return checkpoint.pooled.value_or(Evidence{});
  const Team alone;
  Crew idle(alone, {});
  const Kernel kernel = kernel_for(settings, {}, checkpoint.kernel);
  const std::unique_ptr<Sampler> sampler = sampler_for(settings, kernel, idle);
  restore(*sampler);
  return with_pooled(sampler->findings(), checkpoint, kernel.support).evidence;
}

void StoredRun::write_with(const std::filesystem::path& path, Report deeper_report,
                           Record deeper_record) const {
  Report standing = report;
  standing.version = version();
  standing.continues_file = true;
  standing.result.notes.push_back(note_on(deeper_report));
  map_report(Mapping::saving(deeper_record).group("report"), deeper_report);
  Record record = record_;
  for (auto& [key, array] : deeper_record) record[std::string(deeper_group) + key] = std::move(array);
  write_run(path, standing, evidence(), record);
}

void StoredRun::unless_damaged(const std::function<void()>& action) const {
  try {
    action();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: the checkpoint can't be used: {}", name_, error.what()));
  }
}

Findings with_pooled(Findings found, const Checkpoint& checkpoint, const Support& support) {
  if (checkpoint.set_aside) found.result.notes.emplace_back(set_aside_note);
  if (!checkpoint.pooled) return found;
  std::vector<std::string> problems = found.result.problems;
  if (found.evidence.blocks.empty()) {
    found.evidence = *checkpoint.pooled;
  } else {
    const std::vector<Evidence> parts = aligned({*checkpoint.pooled, found.evidence});
    for (std::string& problem : disagreements({"The shallower run", "this one"}, parts, support)) {
      problems.push_back(std::move(problem));
    }
    // The notes of its analysis are made afresh, and all others stay.
    std::vector<std::string> notes = found.result.notes;
    found.evidence.notes.clear();
    for (const std::string& note : analyse(found.evidence, support).notes) std::erase(notes, note);
    found.evidence = pool(parts);
    found.evidence.notes = std::move(notes);
    found.evidence.notes.emplace_back("It includes what a shallower run of this file had measured.");
  }
  found.evidence.problems = std::move(problems);
  found.result = analyse(found.evidence, support);
  return found;
}

Record record_of(Checkpoint checkpoint, Sampler* sampler) {
  Record record;
  checkpoint.tie(Mapping::saving(record));
  if (sampler != nullptr) sampler->tie(Mapping::saving(record).group("run"));
  return record;
}

void write_run(const std::filesystem::path& path, Report report, const Evidence& evidence,
               const Record& record) {
  const HistogramTables tables{evidence.theta, flatten(evidence.log_weight), flatten(evidence.total().counts),
                               length(evidence.blocks),
                               [&](int b) { return flatten(evidence.part(b).counts); }};
  report.labels = file_labels(report.config);
  write_result_file(path, report, tables, record);
}

}  // namespace morantail
