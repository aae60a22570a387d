#include "cli/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/numbers.hpp"
#include "cli/verdict.hpp"
#include "config/configuration.hpp"
#include "config/emit.hpp"
#include "yaml/place.hpp"

namespace morantail::cli {
namespace {

namespace fs = std::filesystem;

/// The result columns of one row. CSV has them at full precision, and errors in columns of their own.
struct Columns {
  bool as_csv;
  Cells of_steps{};  ///< the titles in a table of counts of steps
  Cells of_bins{};   ///< and in any other
  Cells cells{};
  bool only_for_bins = false;  ///< holds for the columns that are added from now on

  void add(const std::string& name, const std::string& cell, const std::string& name_for_bins = "") {
    of_steps.push_back(only_for_bins ? "" : name);
    of_bins.push_back(name_for_bins.empty() ? name : name_for_bins);
    cells.push_back(cell);
  }
  void add_number(const std::string& name, double number, int digits) {
    add(name, as_csv ? full_text(number) : rounded_text(number, digits));
  }
  void add_estimate(const std::string& name, const Estimate& estimate) {
    add(name, as_csv ? full_text(estimate.value) : estimate_text(estimate));
    if (as_csv) add(name + "_error", full_text(estimate.error));
  }
};

void add_verdict_columns(Columns& columns, const Report& report) {
  if (!columns.as_csv) {
    columns.add("status", verdict_text(report));
    return;
  }
  columns.add("status", to_string(report.status));
  columns.add("converged", verdict_of(report) == Exit::success ? "1" : "0");
}

void add_overview(Columns& columns, const Report& report, Tails tails) {
  const Result& result = report.result;
  columns.add("t_max", (columns.as_csv ? value_field : value_text)(result.axis.t_max()));
  columns.add_number("depth", depth_of(result, tails), 4);
  columns.add_number("precision", result.precision, 2);
  columns.add_estimate("mean", result.mean);
  columns.add_estimate("delta", result.delta);
  columns.add_number("cpu_seconds", report.cpu_seconds, 2);
  columns.only_for_bins = true;
  columns.add_estimate("decay_rate", result.decay_rate);
}

void add_logarithms(Columns& columns, double x, const Result& result, const fs::path& file) {
  const int bin = bin_at(x, result, file);
  columns.add("t", value_field(result.axis.edge(bin)));
  for (const Probability& probability : probabilities)
    columns.add_estimate(probability.dataset, probability_in(probability, bin, result));
  columns.only_for_bins = true;
  columns.add("lower", value_field(result.axis.edge(bin - 1)));
  columns.add("at", value_field(x));
}

void add_probabilities(Columns& columns, double x, const Result& result, const fs::path& file) {
  const Axis& axis = result.axis;
  const int bin = bin_at(x, result, file);
  columns.only_for_bins = true;
  columns.add("bin of " + value_text(x),
              fmt::format("({}, {}]", value_text(axis.edge(bin - 1)), value_text(axis.edge(bin))));
  columns.only_for_bins = false;
  for (const Probability& probability : probabilities) {
    columns.add(event_text(probability, bin, axis),
                probability_text(probability_in(probability, bin, result)),
                fmt::format(fmt::runtime(probability.of_bin), "lower", "upper"));
  }
}

/// A spreadsheet runs a cell that starts with one of these.
std::string never_a_formula(const std::string& text, const char* guard) {
  return text.find_first_of("=+-@ \t\r\n") == 0 ? guard + text : text;
}

bool affects_result(const std::string& key) { return !key.starts_with("output.") && key != "stop.wall_time"; }

std::string short_name(const std::string& key) {
  for (const std::string_view section : {"model.offspring.", "model."}) {
    if (key.starts_with(section)) return key.substr(section.size());
  }
  return key;
}

}  // namespace

void Comparison::add(const fs::path& file, const Report& report) {
  if (!as_csv_ || at_.empty()) return add_row(file, report, at_);
  for (const double& x : at_) add_row(file, report, {&x, 1});
}

void Comparison::add_row(const fs::path& file, const Report& report, std::span<const double> at) {
  const Axis& axis = report.result.axis;
  Settings settings = parse_recorded(report.config, file.string());
  // A file that has no bins yet, or is of a release without them, differs from no other in that.
  const bool counts_steps = axis.scale == Scale::steps && axis.width == 1;
  settings.range.bin = counts_steps ? std::nullopt : std::optional(axis.width);
  is_binned_ = is_binned_ || !counts_steps;
  Columns columns{as_csv_};
  add_verdict_columns(columns, report);
  if (at.empty()) add_overview(columns, report, settings.range.tails);
  for (const double x : at) (as_csv_ ? add_logarithms : add_probabilities)(columns, x, report.result, file);
  Run run{as_csv_ ? never_a_formula(file.string(), "./") : file.string(), {}, columns.cells};
  for (const Entry& entry : to_entries(settings)) {
    if (!affects_result(entry.key)) continue;
    if (std::ranges::count(keys_, entry.key) == 0) keys_.push_back(entry.key);
    run.settings[entry.key] = entry.value;
  }
  if (const auto* process = settings.model.as<UserProcess>()) {
    run.settings["process"] = as_csv_ ? never_a_formula(process->name, "'") : process->name;
  }
  // A merge records the settings of its longest run, but is not the run with that seed.
  if (!report.merged_from.empty()) run.settings["seed"] = "merged";
  titles_of_steps_ = columns.of_steps;
  titles_of_bins_ = columns.of_bins;
  runs_.push_back(std::move(run));
}

std::string Comparison::text() const {
  const std::vector<std::string> keys = differing_keys();
  std::vector<Cells> rows{{"file"}};
  for (const std::string& key : keys) rows.back().push_back(as_csv_ ? key : short_name(key));
  const Cells& titles = is_binned_ ? titles_of_bins_ : titles_of_steps_;
  const auto append = [&](const Cells& results) {
    for (std::size_t i = 0; i < titles.size(); ++i) {
      if (!titles[i].empty()) rows.back().push_back(results[i]);
    }
  };
  append(titles);
  for (const Run& run : runs_) {
    rows.push_back({run.file});
    for (const std::string& key : keys) {
      const std::string value = run.settings.contains(key) ? run.settings.at(key) : as_csv_ ? "" : "-";
      rows.back().push_back(as_csv_ ? value : yaml::excerpt(value));
    }
    append(run.results);
  }
  if (!as_csv_) return aligned_text(rows);
  std::string csv;
  for (const Cells& row : rows) csv += csv_line(row);
  return csv;
}

std::vector<std::string> Comparison::differing_keys() const {
  std::vector<std::string> keys;
  for (const std::string& key : keys_) {
    // A setting that a method lacks is no different from one that nobody chose.
    const auto value_in = [&](const Run& run) {
      return run.settings.contains(key) ? run.settings.at(key) : "auto";
    };
    const auto differs = [&](const Run& run) { return value_in(run) != value_in(runs_.front()); };
    if (std::ranges::any_of(runs_, differs)) keys.push_back(key);
  }
  return keys;
}

}  // namespace morantail::cli
