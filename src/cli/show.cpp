#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cli/arguments.hpp"
#include "cli/comparison.hpp"
#include "cli/inputs.hpp"
#include "cli/numbers.hpp"
#include "cli/summary.hpp"
#include "cli/verdict.hpp"
#include "format/result_file.hpp"

namespace morantail::cli {
namespace {

namespace fs = std::filesystem;

void print_distribution(const Result& result, const Console& console) {
  Cells header{"t"};
  std::vector<const Curve*> curves;
  const auto add = [&](const std::string& name, const Curve& curve) {
    header.insert(header.end(), {name, name + "_error"});
    curves.push_back(&curve);
  };
  for (const Probability& probability : probabilities) add(probability.dataset, result.*probability.curve);
  if (result.recorded.value.size() == result.log10_p.value.size()) {
    add("mean_offspring", result.recorded);
  }
  console.print(csv_line(header));
  for (std::size_t i = 0; i < result.log10_p.value.size(); ++i) {
    Cells row{value_field(result.axis.edge(static_cast<int>(i) + 1))};
    for (const Curve* curve : curves) {
      row.insert(row.end(), {full_text(curve->value[i]), full_text(curve->error[i])});
    }
    console.print(csv_line(row));
  }
}

using Values = std::vector<double>;

/// What would reach a value on the left that was never sampled; empty for any other value.
std::string left_tail_hint(const fs::path& file, const Report& report, double x) {
  const Result& result = report.result;
  const double log10_cdf = probability_in(probabilities.back(), bin_at(x, result, file), result).value;
  if (!std::isnan(log10_cdf) || !(x < result.mean.value)) return "";
  const Settings settings = parse_recorded(report.config, file.string());
  if (settings.method == Method::direct) return "; try method: tempering with tails: both";
  return settings.range.tails == Tails::right ? "; try a run with tails: both" : "";
}

std::string in_logarithms(const Estimate& log10_p, const std::string& hint) {
  if (std::isnan(log10_p.value)) return fmt::format("(never sampled{})", hint);
  return std::isinf(log10_p.value) ? "(impossible)" : fmt::format("(log10: {})", estimate_text(log10_p));
}

/// A note bears on a value unless it is about something else, such as the other tail.
bool bears_on(const std::string& note, bool is_left) {
  const auto mentions = [&](std::initializer_list<const char*> subjects) {
    return std::ranges::any_of(subjects,
                               [&](const char* text) { return note.find(text) != std::string::npos; });
  };
  if (mentions({"δ is ", "The mean is ", "for replay", "A redraw count"})) return false;
  return is_left ? !mentions({"The right tail", "The range ends"}) : !mentions({"The left tail"});
}

/// What a reader of the probabilities at these values should know, as rows of the summary.
std::vector<Cells> caveats_at(const fs::path& file, const Result& result, const Values& at) {
  std::vector<Cells> rows;
  const auto add = [&](const Cells& row) {
    if (std::ranges::count(rows, row) == 0) rows.push_back(row);
  };
  for (const double x : at) {
    const int bin = bin_at(x, result, file);
    const Estimate above = probability_in(probabilities[1], bin, result);
    const bool is_left = above.value > std::log10(0.5);
    for (const std::string& note : result.notes) {
      if (bears_on(note, is_left)) add({"note", note});
    }
    // All that a missed start can add to a tail is its own probability.
    const Estimate tail = is_left ? probability_in(probabilities[2], bin, result) : above;
    if (std::isfinite(tail.value) &&
        result.rarest_start > std::pow(10, tail.value) * std::expm1(tail.error * std::numbers::ln10)) {
      add({"rarest_start",
           rounded_text(result.rarest_start, 2) +
               ": a rarer first step, of a kind that the run does not search for, may have been missed"});
    }
  }
  return rows;
}

std::string probabilities_text(const fs::path& file, const Report& report, const Values& at) {
  std::vector<Cells> rows;
  for (const double x : at) {
    const int bin = bin_at(x, report.result, file);
    for (const Probability& probability : probabilities) {
      const Estimate estimate = probability_in(probability, bin, report.result);
      rows.push_back({event_text(probability, bin, report.result.axis), probability_text(estimate),
                      in_logarithms(estimate, left_tail_hint(file, report, x)),
                      verdict_of(report) == Exit::success ? "" : verdict_text(report)});
    }
  }
  return aligned_text(rows) + aligned_text(caveats_at(file, report.result, at));
}

void show_one(const fs::path& file, bool as_csv, const Values& at, const Console& console) {
  const Report report = read_result_file(file).report;
  if (!at.empty()) {
    console.print(probabilities_text(file, report, at));
  } else if (as_csv) {
    print_distribution(report.result, console);
  } else {
    console.print(summary_text(file, report));
  }
  console.flush();
  if (as_csv || !at.empty()) warn_unless_final(file, report, console);
}

void show_many(const std::vector<fs::path>& files, bool as_csv, const Values& at, const Console& console) {
  Comparison table(as_csv, at);
  for (const fs::path& file : files) {
    const Report report = read_result_file(file).report;
    table.add(file, report);
    if (as_csv || !at.empty()) warn_unless_final(file, report, console);
    for (const Cells& row : caveats_at(file, report.result, at))
      console.say(fmt::format("{}: {}: {}", file.string(), row[0], row[1]));
    for (const double x : at) {
      const std::string hint = left_tail_hint(file, report, x);
      if (!hint.empty())
        console.say(fmt::format("{} never sampled t = {}{}", file.string(), value_text(x), hint));
    }
  }
  console.print(table.text());
}

Exit show(const Arguments& arguments, const Console& console) {
  const bool as_csv = arguments.has("csv");
  const Values at = real_numbers(arguments, "at");
  const std::vector<fs::path> files = files_from(arguments);
  // A folder gives the table even if it has one file so far, so that a script can rely on the columns.
  const bool is_one_file = files.size() == 1 && files.front() == arguments.operands.front();
  if (is_one_file && (!as_csv || at.empty())) {
    show_one(files.front(), as_csv, at, console);
  } else {
    show_many(files, as_csv, at, console);
  }
  return Exit::success;
}

}  // namespace

Command show_command() {
  return {.name = "show",
          .operand = "FILE",
          .operand_repeats = true,
          .purpose = "print a summary, the distribution, or the probabilities of given values",
          .details =
              "Prints the summary of one file, or a table of many, with a row a file. A folder stands\n"
              "for its *.h5 files. A file can be shown while its run goes on. Where the bin that holds\n"
              "T is more than one whole number, --at gives P(lower < X <= upper), P(X > lower) and\n"
              "P(X <= upper) for its edges.",
          .options = {{"csv", "", "print the distribution of one file, or the table of many, as CSV"},
                      {.name = "at",
                       .value = "T",
                       .help = "print P(T = t), P(T >= t) and P(T <= t) for this value; may be repeated",
                       .repeats = true}},
          .examples = {"morantail show beta.h5", "morantail show beta.h5 --csv > beta.csv",
                       "morantail show beta.h5 --at 50 --at 100", "morantail show ancestor.h5 --at 2.5e5",
                       "morantail show scan/ --csv"},
          .action = show};
}

}  // namespace morantail::cli
