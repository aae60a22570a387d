#include "config/configuration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "base/limits.hpp"
#include "config/emit.hpp"
#include "config/files.hpp"
#include "config/read.hpp"
#include "config/scan.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"
#include "yaml/encoding.hpp"

namespace morantail {
namespace config {
namespace {

Tree parse_users_text(const std::string& text, const Place& source) {
  if (text.starts_with("\x89HDF")) {
    refuse(source, "this is an HDF5 file, not a YAML configuration; `morantail show` reads results");
  }
  if (text.size() > limits::config_bytes)
    refuse(source, "the configuration is larger than the limit of 1 MB");
  Tree tree = parse_tree(text, source);
  if (const Child* process = find(*tree, "process")) {
    refuse(process->place,
           "process: this records a run of a user's own C++ process, which only the program "
           "that defines it can repeat; pass the other keys to that program");
  }
  return tree;
}

Field top_level(const Tree& tree, const Place& source) {
  return Field(tree.get(), "", source).section("`model:` with `population: 100` indented below it");
}

/// What the paths in a configuration are relative to. A pipe is in no folder.
std::filesystem::path folder_of(const std::filesystem::path& source) {
  std::error_code ignored;
  return source == "/dev/stdin" || is_other(source, ignored) ? "" : source.parent_path();
}

/// Takes the scan out of the tree, applies the overrides to both, and reads the Demes files that they name.
Scan apply_overrides(Tree& tree, const std::vector<std::string>& overrides,
                     const std::filesystem::path& folder) {
  Scan scan;
  if (const Child* given = find(*tree, "scan")) scan.set("", with_demes_files(*given, "scan", folder));
  tree = without(tree, "scan");
  for (const std::string& assignment : overrides) {
    const Override written = parse_override(assignment);
    const Override change = with_demes_files(written, written.key, folder);
    if (is_within(change.key, "scan") && change.key != "scan.") {
      scan.set(change.key.substr(std::min(change.key.size(), std::string_view("scan.").size())), change);
    } else {
      check_dotted_key(change.key, change.place);
      scan.yield_to(change);
      tree = overridden(tree, change);
    }
  }
  tree = with_demes_files({"", {}, tree}, "", folder).value;
  return scan;
}

void add_task(Configuration& configuration, const Field& root, const std::optional<std::string>& process,
              const std::string& name) {
  Warnings warnings;
  Settings settings = read_settings(root, process, warnings);
  settings.model->check(root, settings.request());
  check_reach(root, settings.request(), settings.model->reach(settings.request()));
  configuration.tasks.push_back({std::move(settings), name});
  for (const std::string& warning : warnings) {
    if (std::ranges::count(configuration.warnings, warning) == 0) configuration.warnings.push_back(warning);
  }
}

Configuration single_run(const Field& root, const std::optional<std::string>& process) {
  Configuration configuration;
  add_task(configuration, root, process, "");
  configuration.yaml = to_yaml(configuration.tasks.front().settings);
  return configuration;
}

Configuration scanned_runs(const Tree& base, const Scan& scan, const Place& source) {
  Configuration configuration;
  configuration.is_scan = true;
  const int count = scan.count_tasks(*base);
  for (int task = 0; task < count; ++task) {
    const std::string name = scan.task_name(task);
    try {
      const Tree tree = scan.task_tree(base, task);
      add_task(configuration, top_level(tree, source), {}, name);
      configuration.tasks.back().pattern = scan.task_name(task, &Axis::patterns);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{} (in task {} of the scan, {})", error.what(), task, excerpt(name)));
    }
  }
  configuration.yaml = scan.to_yaml(*base, configuration.tasks);
  if (scan.covers("seed")) return configuration;
  for (int task = 0; task < count; ++task) {
    std::optional<std::uint64_t>& seed = configuration.tasks[task].settings.seed;
    if (!seed) continue;
    configuration.scan_seed = seed;
    seed = task_seed(*seed, task);
  }
  return configuration;
}

void refuse_scan(const Field& root, std::string_view reason) {
  if (root["scan"].filled()) root["scan"].refuse(reason);
}

}  // namespace
}  // namespace config

Configuration read_configuration(const std::filesystem::path& file,
                                 const std::vector<std::string>& overrides) {
  const yaml::Place source = yaml::whole_file(file.string());
  std::error_code ignored;
  if (is_directory(file, ignored)) yaml::refuse(source, "this is a folder, not a configuration file");
  return parse_configuration(config::read_start_of(file, source, "the configuration"), file.string(),
                             overrides);
}

Configuration parse_configuration(const std::string& text, const std::string& source,
                                  const std::vector<std::string>& overrides) {
  const yaml::Place place = yaml::whole_file(source);
  yaml::Tree tree = config::parse_users_text(text, place);
  config::top_level(tree, place);  // an override can only go into a map
  const config::Scan scan = config::apply_overrides(tree, overrides, config::folder_of(source));
  if (scan.empty()) return config::single_run(config::top_level(tree, place), {});
  return config::scanned_runs(tree, scan, place);
}

Configuration parse_process_configuration(const std::string& text, const std::string& name) {
  const yaml::Place place = yaml::whole_file(fmt::format("settings of '{}'", yaml::excerpt(name)));
  if (!yaml::is_utf8(name)) yaml::refuse(place, "the name of a process must be UTF-8");
  const yaml::Tree tree = config::parse_users_text(text, place);
  const yaml::Field root = config::top_level(tree, place);
  config::refuse_scan(root, "a process of your own has no scan; call the library once for each run");
  return config::single_run(root, name);
}

Settings parse_recorded(const std::string& yaml, const std::string& source) {
  const yaml::Place place = yaml::whole_file(source);
  const yaml::Tree recorded = yaml::parse_tree(yaml, place);
  const yaml::Field name = yaml::Field(recorded.get(), "", place)["process"];
  const std::optional<std::string> process = name.given() ? std::optional(name.text("a name")) : std::nullopt;
  const yaml::Tree tree = config::without(recorded, "process");
  const yaml::Field root = config::top_level(tree, place);
  config::refuse_scan(root, "a result file records one run, not a scan");
  // The run exists, so its reach is not in question.
  Warnings ignored;
  return config::read_settings(root, process, ignored);
}

}  // namespace morantail
