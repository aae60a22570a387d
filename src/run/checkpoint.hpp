#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "config/settings.hpp"
#include "format/result_file.hpp"
#include "measure/sampler.hpp"
#include "process/kernel.hpp"

/// The private part of a file, and what can be had from it.
namespace morantail {

struct Checkpoint {
  std::string kernel;  ///< Kernel::name; the same keys give other histories in another kernel
  /// What is settled: a merge's runs, or what a run had measured before it was asked to go deeper.
  std::optional<Evidence> pooled{};
  int deepenings = 0;  ///< each has random streams of its own
  std::int64_t pooled_generations = 0;
  /// Whether the run, and what is pooled, have had today's checks; see audit.hpp. A file that does not say
  /// has not.
  bool audited = true;
  bool pooled_audited = true;
  std::optional<Evidence> set_aside{};  ///< what has failed its audit

  /// The sampler's state goes into the group "run" beside these.
  void tie(const Mapping& map);
};

/// A run as its file has it. `name` stands for the file in messages. All failures are InputErrors.
class StoredRun {
 public:
  StoredRun(ResultFile file, const std::string& name);

  /// Puts a sampler where the file's run was.
  void restore(Sampler& sampler) const;
  /// All that the file's result was made from. It has no blocks if nothing has been measured.
  [[nodiscard]] Evidence evidence() const;

  /// Writes this run as it is, and beside it the state of one that goes deeper.
  void write_with(const std::filesystem::path& path, Report deeper_report, Record deeper_record) const;

  Report report;
  Settings settings;
  Checkpoint checkpoint;
  /// A run for a greater range that has not yet earned this one's place. Its report has no curves.
  std::unique_ptr<StoredRun> deeper;

 private:
  void unless_damaged(const std::function<void()>& action) const;

  std::string name_;
  Record record_;
};

/// A sampler's own findings, joined with what was pooled before.
Findings with_pooled(Findings found, const Checkpoint& checkpoint, const Support& support);

/// `sampler` may be null.
Record record_of(Checkpoint checkpoint, Sampler* sampler = nullptr);

void write_run(const std::filesystem::path& path, Report report, const Evidence& evidence,
               const Record& record);

}  // namespace morantail
