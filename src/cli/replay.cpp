#include <fmt/format.h>

#include "base/limits.hpp"
#include "cli/arguments.hpp"
#include "cli/command.hpp"
#include "cli/numbers.hpp"
#include "families/old_kernels/old_kernels.hpp"
#include "morantail/error.hpp"
#include "run/replay.hpp"

namespace morantail::cli {
namespace {

std::string heading(const StoredHistory& history) {
  const Axis& axis = history.axis;
  const double score = history.specimen.score;
  const std::int64_t multiple = axis.multiple_of(score);
  const std::string event = axis.is_unit()
                                ? "this value"
                                : fmt::format("({}, {}]", value_text(axis.times_width(multiple - 1)),
                                              value_text(axis.times_width(multiple)));
  return fmt::format("A history with {} = {}.\nThe probability of {} is {}.\n\n",
                     history.settings.model->labels().observable, value_text(score), event,
                     probability_text(history.log10_p));
}

Exit replay(const Arguments& arguments, const Console& console) {
  if (arguments.has("csv") && arguments.has("newick")) throw InputError("give --csv or --newick, not both");
  if (!arguments.has("at")) throw InputError("--at T is missing: the value of the history to replay");
  const double wanted = real_numbers(arguments, "at").front();
  const StoredHistory history = find_history(arguments.operands.front(), wanted);
  using enum Replay::View;
  const Replay::View view = arguments.has("csv") ? csv : arguments.has("newick") ? newick : table;
  std::vector<Cells> rows;
  const auto add_row = [&](const Cells& row) {
    view == table ? rows.push_back(row) : console.print(view == csv ? csv_line(row) : row.front() + "\n");
  };
  as_drawn_by(history.kernel, history.settings.model)
      ->replay({history.kernel, history.specimen.xi, view, add_row});
  if (view == table) console.print(heading(history) + aligned_text(rows));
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
              "trace --csv, and refuses more than {} labels (individuals times generations).",
              limits::csv_labels),
          .options = {{"at", "T", "the value of the observable"},
                      {"csv", "", "print CSV: the evolution of a forward model, or else the mergers"},
                      {"newick", "", "print the genealogy as a Newick tree, in generations"}},
          .examples = {"morantail replay beta.h5 --at 100",
                       "morantail replay beta.h5 --at 100 --csv > evolution.csv",
                       "morantail replay sample.h5 --at 500 --newick > tree.nwk"},
          .action = replay};
}

}  // namespace morantail::cli
