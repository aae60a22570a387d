#include "run/replay.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/arguments.hpp"
#include "cli/command.hpp"
#include "cli/numbers.hpp"
#include "cli/table.hpp"
#include "cli/trace.hpp"
#include "models/backward.hpp"
#include "models/kernels.hpp"
#include "models/support.hpp"
#include "morantail/error.hpp"

namespace morantail::cli {
namespace {

constexpr double most_csv_labels = 1e7;  // up to 70 MB

double wanted_value(const Arguments& arguments) {
  if (!arguments.has("at")) throw InputError("--at T is missing: the value of the history to replay");
  return real_numbers(arguments, "at").front();
}

std::string heading(const StoredHistory& history) {
  const Settings& settings = history.settings;
  constexpr std::array names{"tmrca", "branch_length", "segregating_sites"};
  const Observable observable =
      settings.model ? settings.model->observable : settings.coalescent.value().observable;
  const Axis& axis = history.axis;
  const double score = history.specimen.score;
  const std::int64_t multiple = axis.multiple_of(score);
  const std::string event = axis.is_unit()
                                ? "this value"
                                : fmt::format("({}, {}]", value_text(axis.times_width(multiple - 1)),
                                              value_text(axis.times_width(multiple)));
  return fmt::format("A history with {} = {}.\nThe probability of {} is {}.\n\n",
                     names.at(static_cast<std::size_t>(observable)), value_text(score), event,
                     probability_text(history.log10_p));
}

Drawing drawing_of(const StoredHistory& history) {
  return moran_kernel_named(history.kernel) == MoranKernel::first ? Drawing::by_alias : Drawing::by_inversion;
}

void print_evolution(const StoredHistory& history, const Arguments& arguments, const Console& console) {
  if (arguments.has("newick")) {
    throw InputError(
        "a forward model gives an evolution, which --csv prints; for a tree, run it with model.direction: "
        "backward");
  }
  const Model& model = history.settings.model.value();
  const ForwardHistory forward{history.specimen.keys, history.settings.tempering.moves == Moves::redraw,
                               drawing_of(history)};
  if (!arguments.has("csv")) {
    std::vector<Cells> rows{{"t", "U", "ancestors left", "largest family"}};
    for (const Headcount& count : replay_headcounts(model, forward)) {
      rows.push_back({std::to_string(rows.size()), std::to_string(count.offspring),
                      std::to_string(count.ancestors), std::to_string(count.largest)});
    }
    return console.print(heading(history) + aligned_text(rows));
  }
  if (largest_population(model) * history.specimen.score > most_csv_labels) {
    throw InputError(
        fmt::format("{} individuals in {} generations are past the limit of {:.0f} labels for --csv; without "
                    "it, replay prints a line a generation",
                    largest_population(model), value_text(history.specimen.score), most_csv_labels));
  }
  console.print(evolution_csv_header());
  replay_evolution(model, forward,
                   [&](const Generation& generation) { console.print(evolution_csv_row(generation)); });
}

Genealogy genealogy_of(const StoredHistory& history) {
  const Keys& rows = history.specimen.keys;
  if (history.settings.coalescent) return coalescent_genealogy(*history.settings.coalescent, rows);
  const Model& model = history.settings.model.value();
  return moran_kernel_named(history.kernel) == MoranKernel::skipping
             ? skipping_genealogy(model, rows)
             : lineage_genealogy(model, rows, drawing_of(history));
}

void print_genealogy(const StoredHistory& history, const Arguments& arguments, const Console& console) {
  const Genealogy tree = genealogy_of(history);
  if (arguments.has("newick")) return console.print(tree.newick() + "\n");
  const bool as_csv = arguments.has("csv");
  std::vector<Cells> rows{as_csv ? Cells{"t", "merged", "lineages", "deme"}
                                 : Cells{"t", "lineages that merge", "lineages left", "deme"}};
  for (const Genealogy::Merger& merger : tree.mergers()) {
    const bool in_full = as_csv || merger.time == std::floor(merger.time);
    rows.push_back({in_full ? value_field(merger.time) : rounded_text(merger.time, 7),
                    std::to_string(merger.lineages), std::to_string(merger.left), tree.names()[merger.deme]});
  }
  if (!as_csv) {
    if (tree.names().size() == 1) {
      for (Cells& row : rows) row.pop_back();
    }
    return console.print(heading(history) + aligned_text(rows));
  }
  for (const Cells& row : rows) console.print(csv_line(row));
}

Exit replay(const Arguments& arguments, const Console& console) {
  if (arguments.has("csv") && arguments.has("newick")) throw InputError("give --csv or --newick, not both");
  const double wanted = wanted_value(arguments);
  const StoredHistory history = find_history(arguments.operands.front(), wanted);
  const std::optional<Model>& model = history.settings.model;
  const bool is_forward = model && model->direction == Direction::forward;
  (is_forward ? print_evolution : print_genealogy)(history, arguments, console);
  console.flush();
  if (!console.tell("replayed", "", history.specimen.score) && history.specimen.score != wanted) {
    console.say(fmt::format("the stored history nearest to {} has the value {}", value_text(wanted),
                            value_text(history.specimen.score)));
  }
  return Exit::success;
}

}  // namespace

Command replay_command() {
  return {.name = "replay",
          .operand = "FILE",
          .purpose = "print a stored history, however rare",
          .details = fmt::format(
              "A run keeps histories across its range, each a fair draw given its value. This prints the\n"
              "one whose value is T, or the nearest there is: a line a merger for a backward model or a\n"
              "coalescent, and a line a generation for a forward model. There --csv has the columns of\n"
              "trace --csv, and refuses more than {:.0f} labels (individuals times generations).",
              most_csv_labels),
          .options = {{"at", "T", "the value of the observable"},
                      {"csv", "", "print CSV: the evolution of a forward model, or else the mergers"},
                      {"newick", "", "print the genealogy as a Newick tree, in generations"}},
          .examples = {"morantail replay beta.h5 --at 100",
                       "morantail replay beta.h5 --at 100 --csv > evolution.csv",
                       "morantail replay sample.h5 --at 500 --newick > tree.nwk"},
          .action = replay};
}

}  // namespace morantail::cli
