#include "cli/outputs.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/limits.hpp"
#include "config/resume.hpp"
#include "format/result_file.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

namespace morantail::cli {
namespace {

namespace fs = std::filesystem;

/// The runs in a scan's folder, and which of them belong to a task so far.
class ScanFolder {
 public:
  ScanFolder(const Configuration& scan, const fs::path& folder) {
    for (int task = 0; scan.scan_seed && task < limits::tasks; ++task) {
      first_choices_.insert(task_seed(*scan.scan_seed, task));
    }
    for (const fs::path& file : results_in(folder)) {
      try {
        const Settings stored = parse_recorded(read_result_file(file).report.config, file.string());
        runs_.emplace(file, stored);
        if (stored.seed) seeds_.emplace(*stored.seed, file);
      } catch (const InputError&) {
        continue;  // it is reported by the task that needs it, if any does
      }
    }
  }

  /// Gives the task this file, if that holds its run.
  bool adopt(PlacedTask& task, const fs::path& file) {
    if (!runs_.contains(file) || taken_.contains(file)) return false;
    Settings reseeded = task.settings;
    if (!first_choices_.empty()) reseeded.seed.reset();
    if (conflict(reseeded, file)) return false;
    // A seed that comes from another `seed` of the scan is a change like any other.
    if (const auto seed = runs_.at(file).seed; seed && is_of_this_scan(*seed)) task.settings.seed = seed;
    task.file = file;
    task.conflict = conflict(task.settings, file);
    return taken_.insert(file).second;
  }

  bool adopt_any(PlacedTask& task, const std::string& pattern) {
    return std::ranges::any_of(runs_, [&](const auto& run) {
      return ::fnmatch((pattern + ".h5").c_str(), run.first.filename().c_str(), 0) == 0 &&
             adopt(task, run.first);
    });
  }

  /// Gives a new task this file, if no other task has it, and the next seed that no other file has.
  bool assign(PlacedTask& task, const fs::path& file) {
    if (!taken_.insert(file).second) return false;
    task.file = file;
    if (runs_.contains(file)) task.conflict = conflict(task.settings, file);
    std::optional<std::uint64_t>& seed = task.settings.seed;
    while (!first_choices_.empty() && seed && seeds_.contains(*seed) && seeds_.at(*seed) != file) ++*seed;
    return true;
  }

 private:
  [[nodiscard]] bool is_of_this_scan(std::uint64_t seed) const {
    const auto below = first_choices_.lower_bound(seed);
    return below != first_choices_.end() && seed - *below < limits::tasks;
  }

  [[nodiscard]] std::optional<std::string> conflict(const Settings& wanted, const fs::path& file) const {
    try {
      settings_for_resume(wanted, runs_.at(file), file.string());
      return std::nullopt;
    } catch (const InputError& error) {
      return error.what();
    }
  }

  std::set<std::uint64_t, std::greater<>> first_choices_;  ///< the seeds of all positions in the scan
  std::map<fs::path, Settings> runs_;
  std::map<std::uint64_t, fs::path> seeds_;
  std::set<fs::path> taken_;
};

}  // namespace

fs::path output_of(const Arguments& arguments, const fs::path& config, const Configuration& configuration) {
  const std::string by_default = config.stem().string() + (configuration.is_scan ? "" : ".h5");
  return arguments.value("output").value_or(
      configuration.tasks.front().settings.output.path.value_or(by_default));
}

std::vector<PlacedTask> place_afresh(const Configuration& scan, const fs::path& folder) {
  std::vector<PlacedTask> tasks;
  for (const Task& task : scan.tasks) tasks.push_back({task.settings, folder / (task.name + ".h5")});
  return tasks;
}

std::vector<PlacedTask> place_tasks(const Configuration& scan, const fs::path& folder) {
  const std::vector<PlacedTask> fresh = place_afresh(scan, folder);
  std::vector<PlacedTask> tasks = fresh;
  ScanFolder found(scan, folder);
  std::vector<bool> placed(tasks.size());
  const auto for_the_rest = [&](const auto& place) {
    for (std::size_t i = 0; i < tasks.size(); ++i) placed[i] = placed[i] || place(i);
  };
  for_the_rest([&](std::size_t i) { return found.adopt(tasks[i], fresh[i].file); });
  // Only a name with an index in it can have moved, or be another task's.
  for_the_rest([&](std::size_t i) {
    const Task& task = scan.tasks[i];
    return task.pattern != task.name && found.adopt_any(tasks[i], task.pattern);
  });
  for_the_rest([&](std::size_t i) { return found.assign(tasks[i], fresh[i].file); });
  for_the_rest([&](std::size_t i) {
    for (std::size_t other = 0; other < tasks.size(); ++other) {
      if (scan.tasks[other].pattern == scan.tasks[i].pattern && found.assign(tasks[i], fresh[other].file))
        return true;
    }
    throw std::logic_error("a scan has fewer names than tasks");
  });
  return tasks;
}

std::vector<fs::path> results_in(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(folder, error)) return {};
  const fs::directory_iterator entries(folder, error);
  if (error) throw InputError(fmt::format("{} cannot be read: {}", folder.string(), error.message()));
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : entries) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(".h5") && !name.starts_with('.')) files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace morantail::cli
