#include "run/checkpoint.hpp"

#include <fmt/format.h>

#include "analysis/agreement.hpp"
#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"
#include "base/numeric.hpp"
#include "config/configuration.hpp"
#include "format/v1/checkpoint.hpp"
#include "morantail/error.hpp"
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

}  // namespace

void Checkpoint::tie(const Mapping& map) {
  map("kernel", kernel);
  map("deepenings", deepenings);
  map("pooled_generations", pooled_generations);
  if (!map.saves()) pooled.emplace();
  if (pooled) pooled->tie(map.group("pooled"));
  if (pooled && pooled->blocks.empty()) pooled.reset();
}

StoredRun::StoredRun(ResultFile file, const std::string& name)
    : report(std::move(file.report)),
      settings(parse_recorded(report.config, name)),
      name_(name),
      record_(std::move(file.checkpoint)) {
  if (settings.method == Method::exact) return;
  const v1::Content content = !report.merged_from.empty()         ? v1::Content::merge
                              : settings.method == Method::direct ? v1::Content::direct
                                                                  : v1::Content::tempering;
  unless_damaged([&] {
    if (file.format_version == 1) record_ = v1::read_checkpoint(file.format_1_state, content);
    checkpoint.tie(Mapping::restoring(record_));
  });
}

void StoredRun::restore(Sampler& sampler) const {
  unless_damaged([&] { sampler.tie(Mapping::restoring(record_).group("run")); });
}

Evidence StoredRun::evidence() const {
  if (settings.method == Method::exact) return {};
  if (!report.merged_from.empty() || report.status == Status::tuning)
    return checkpoint.pooled.value_or(Evidence{});
  const Team team;
  Crew idle(team, {});
  const Kernel kernel = kernel_for(settings, {}, checkpoint.kernel);
  const std::unique_ptr<Sampler> sampler = sampler_for(settings, kernel, idle);
  restore(*sampler);
  return findings_of(*sampler, checkpoint, kernel.support).evidence;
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

Findings findings_of(const Sampler& sampler, const Checkpoint& checkpoint, const Support& support) {
  Findings found = sampler.findings();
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

void write_run(const std::filesystem::path& path, const Report& report, const Evidence& evidence,
               Checkpoint& checkpoint, Sampler* sampler) {
  Record record;
  checkpoint.tie(Mapping::saving(record));
  if (sampler != nullptr) sampler->tie(Mapping::saving(record).group("run"));
  const HistogramTables tables{evidence.theta, flatten(evidence.log_weight), flatten(evidence.total().counts),
                               length(evidence.blocks),
                               [&](int b) { return flatten(evidence.part(b).counts); }};
  write_result_file(path, report, tables, record);
}

}  // namespace morantail
