#include "cli/summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/numbers.hpp"
#include "cli/verdict.hpp"
#include "config/configuration.hpp"
#include "config/emit.hpp"
#include "morantail/error.hpp"
#include "yaml/place.hpp"

namespace morantail::cli {
namespace {

using Rows = std::vector<Cells>;

/// Whether a setting tells the reader something that the rest of the summary does not.
bool is_worth_showing(const Entry& entry, bool is_merge) {
  if (entry.value == "auto" || entry.key == "range.bin" || entry.key.starts_with("output.")) return false;
  if (entry.key == "tempering.temperatures" || entry.key == "tempering.clock") return false;
  return !is_merge || entry.key.starts_with("model.") || entry.key == "process" || entry.key == "method";
}

/// A row a section, such as "range" and "depth 70, tails right".
void add_settings(Rows& rows, const Settings& settings, bool is_merge) {
  for (const Entry& entry : to_entries(settings)) {
    if (!is_worth_showing(entry, is_merge)) continue;
    const std::size_t dot = entry.key.find('.');
    const std::string section = entry.key.substr(0, dot);
    std::string text = dot == std::string::npos ? "" : entry.key.substr(dot + 1) + " ";
    text += entry.brief.empty() ? yaml::excerpt(entry.value) : entry.brief;
    if (rows.back().front() == section) {
      rows.back().back() += ", " + text;
    } else {
      rows.push_back({section, text});
    }
  }
}

void add_verdict(Rows& rows, const Report& report) {
  const Exit verdict = verdict_of(report);
  std::string text = verdict_text(report);
  if (verdict == Exit::unfinished) text += ": NOT A FINAL RESULT";
  if (verdict == Exit::not_converged) text += ": DO NOT USE THESE NUMBERS";
  rows.push_back({"status", text});
  for (const std::string& problem : report.result.problems) rows.push_back({"problem", problem});
  for (const std::string& note : report.result.notes) rows.push_back({"note", note});
}

/// Follows every estimate, so that no line that is copied from here passes for final.
std::string caveat(const Report& report) {
  if (report.status != Status::finished) return "  (provisional)";
  return report.result.converged() ? "" : "  (not converged)";
}

/// "70.05, as P(T >= t_max) = 8.9e-71 +/- 7e-72", for the right tail or the left one.
std::string depth_text(const Result& result, Tails tails) {
  const bool left = tails == Tails::left;
  const int bin = left ? lowest_sampled(result) : result.bins();
  if (bin == 0) return "";
  const Probability& probability = probabilities.at(left ? 2 : 1);
  const bool is_time = result.axis.scale == Scale::steps && result.axis.is_unit();
  return fmt::format("{}, as {} = {}", rounded_text(depth_of(result, tails), 4),
                     is_time && !left ? "P(T >= t_max)" : event_text(probability, bin, result.axis),
                     probability_text(probability_in(probability, bin, result)));
}

void add_results(Rows& rows, const Report& report, const Settings& settings) {
  const Result& result = report.result;
  if (result.bins() == 0) {
    rows.push_back({"results", "none yet"});
    return;
  }
  const auto add = [&](const std::string& name, double value, const std::string& text) {
    rows.push_back({name, std::isnan(value) ? "not available" : text + caveat(report)});
  };
  const Axis& axis = result.axis;
  const Tails tails = settings.range.tails;
  // A plain count of steps goes without saying.
  const bool is_plain = axis.scale == Scale::steps && axis.is_unit();
  const std::string unit = is_plain ? "" : settings.model->labels().unit;
  const std::string units = unit.empty() ? "" : fmt::format(" {}s", unit);
  const std::string window =
      result.fit_to == 0
          ? ""
          : fmt::format(", fitted on t = {} to {}", value_text(result.fit_from), value_text(result.fit_to));
  rows.push_back({"t_max", value_text(axis.t_max()) + units});
  if (!is_plain) rows.push_back({"bins", fmt::format("{} of width {}", axis.bins, value_text(axis.width))});
  add("depth", depth_of(result, tails), depth_text(result, tails));
  if (tails == Tails::both) add("left depth", depth_of(result, Tails::left), depth_text(result, Tails::left));
  add("precision", result.precision, rounded_text(result.precision, 3));
  add("mean", result.mean.value, estimate_text(result.mean) + units);
  const bool is_unreadable = !is_plain && (result.decay_rate.value < 1e-8 || result.decay_rate.value > 10);
  add("delta", result.delta.value,
      (is_unreadable ? "exp(-decay_rate)" : estimate_text(result.delta)) + window);
  add("decay_rate", result.decay_rate.value,
      estimate_text(result.decay_rate) + (unit.empty() ? "" : " per " + unit));
  if (result.rarest_start > 0) rows.push_back({"rarest_start", rounded_text(result.rarest_start, 2)});
}

void add_effort(Rows& rows, const Report& report) {
  const Diagnostics& diagnostics = report.diagnostics;
  std::string effort = duration_text(report.cpu_seconds);
  if (report.generations > 0)
    effort += fmt::format(" for {:.3g} {}", static_cast<double>(report.generations),
                          report.result.axis.scale == Scale::steps ? "generations" : "steps");
  rows.push_back({"CPU time", effort});
  if (diagnostics.sweeps == 0) return;
  const auto [left, right] = diagnostics.round_trips;
  rows.push_back({"sweeps", std::to_string(diagnostics.sweeps)});
  rows.push_back({"round trips", fmt::format("{} to the right end{}", right,
                                             left == 0 ? "" : fmt::format(", {} to the left end", left))});
}

/// A report has its temperatures only in the text of its ladder.
std::vector<double> temperatures_of(const Report& report) {
  try {
    const Configuration ladder = parse_process_configuration(report.ladder, "ladder");
    return ladder.tasks.front().settings.tempering.temperatures;
  } catch (const InputError&) {
    return {};  // the ladder is printed as it stands, below the table
  }
}

std::string rung_table(const Report& report) {
  const Diagnostics& diagnostics = report.diagnostics;
  const std::size_t count = diagnostics.move_acceptance.size();
  if (count == 0) return "";
  const std::vector<double> temperatures = temperatures_of(report);
  Rows rows{{"rung", "theta", "swaps with next", "moves accepted", "autocorrelation"}};
  for (std::size_t rung = 0; rung < count; ++rung) {
    const auto cell = [rung](const std::vector<double>& values, int digits) {
      return rounded_text(rung < values.size() ? values[rung] : not_a_number, digits);
    };
    rows.push_back({std::to_string(rung), cell(temperatures, 6), cell(diagnostics.swap_acceptance, 2),
                    cell(diagnostics.move_acceptance, 2), cell(diagnostics.autocorrelation_time, 2)});
  }
  // A score's temperatures refer to the sampler's own grid, and tell a reader nothing.
  if (report.result.axis.scale != Scale::steps) {
    for (Cells& row : rows) row.erase(row.begin() + 1);
  }
  return fmt::format("\n{}", aligned_text(rows));
}

}  // namespace

std::string summary_text(const std::filesystem::path& file, const Report& report) {
  const bool is_merge = !report.merged_from.empty();
  Rows rows{{"file", file.string()}};
  const Settings settings = parse_recorded(report.config, file.string());
  add_settings(rows, settings, is_merge);
  if (is_merge) rows.push_back({"merged from", fmt::format("{} runs", report.merged_from.size())});
  rows.emplace_back();
  add_verdict(rows, report);
  add_results(rows, report, settings);
  add_effort(rows, report);
  std::string text = aligned_text(rows) + rung_table(report);
  if (!report.ladder.empty()) text += "\n# The ladder, to paste into a configuration:\n" + report.ladder;
  return text.ends_with('\n') ? text : text + '\n';
}

}  // namespace morantail::cli
