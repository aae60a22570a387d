#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "cli/inputs.hpp"
#include "families/moran/evolution.hpp"
#include "families/moran/model.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

namespace morantail::cli {
namespace {

/// Lines are printed as they come, so the widths are those of the largest population.
std::string trace_line(const Moran& model, const Cells& cells) {
  const std::size_t each = std::to_string(largest_population(model)).size() + 1;
  const std::string text =
      fmt::format("{:>4}   {:<{}}   {:<{}}   {}", cells[0], cells[1],
                  std::max<std::size_t>(largest_population(model) * each - 1, 6), cells[2],
                  std::max<std::size_t>(deme_count(model) * each - 1, 12), cells[3]);
  return text.substr(0, text.find_last_not_of(' ') + 1) + "\n";
}

Exit trace(const Arguments& arguments, const Console& console) {
  const Configuration configuration = configuration_from(arguments);
  const Settings& settings = configuration.tasks[task_from(arguments, configuration).value_or(0)].settings;
  const auto* moran = settings.model.as<MoranModel>();
  if (moran == nullptr || moran->model.direction == Direction::backward || moran->model.sample) {
    throw InputError(
        "trace follows every individual, so it needs the Moran model with model.direction: forward and no "
        "model.sample; a coalescent has no individuals");
  }
  const Moran& model = moran->model;
  const std::uint64_t seed = settings.seed ? *settings.seed : random_seed();
  if (!settings.seed) console.say(fmt::format("drew the seed {}", seed));

  const bool as_csv = arguments.has("csv");
  const auto t_max =
      static_cast<int>(std::min<double>(settings.range.t_max.value_or(infinity), limits::t_max));
  const std::size_t digits = as_csv ? 1 : std::to_string(largest_population(model)).size();
  bool fixed = false;
  console.print(as_csv ? csv_line(evolution_titles)
                       : trace_line(model, {"t", "labels", "super parent", "U"}));
  trace_evolution(model, seed, t_max, [&](const Generation& generation) {
    const Cells cells = evolution_cells(generation, digits);
    console.print(as_csv ? csv_line(cells) : trace_line(model, cells));
    fixed = generation.fixed;
  });
  console.flush();
  if (!fixed) console.say(fmt::format("no ancestor has fixed by t = {}", t_max));
  return Exit::success;
}

}  // namespace

Command trace_command() {
  return {.name = "trace",
          .operand = "CONFIG",
          .purpose = "print one evolution, a line a generation",
          .details =
              "Simulates a forward model once, without bias, until one ancestor has fixed or t reaches\n"
              "range.t_max. Each line has the label of every individual after that generation, the\n"
              "super parent by its place in the line above, and its number of offspring U.",
          .options = {set_option(),
                      {"csv", "", "print CSV: t,labels,super_parent,offspring"},
                      {"task", "I", "trace task I of a scan (default: 0)"}},
          .examples = {"morantail trace beta.yaml --set model.population=8 --set seed=1",
                       "morantail trace beta.yaml --csv > evolution.csv"},
          .action = trace};
}

}  // namespace morantail::cli
