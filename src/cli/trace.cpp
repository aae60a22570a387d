#include "cli/trace.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "cli/inputs.hpp"
#include "cli/table.hpp"
#include "models/support.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

namespace morantail::cli {
namespace {

std::string spaced(const std::vector<int>& numbers, std::size_t width = 1) {
  return fmt::format("{:>{}}", fmt::join(numbers, " "), width);
}

/// Lines are printed as they come, so the widths are those of the largest population.
class TraceColumns {
 public:
  explicit TraceColumns(const Model& model)
      : digits_(std::to_string(largest_population(model)).size()),
        labels_width_(width(largest_population(model), "labels")),
        parents_width_(width(deme_count(model), "super parent")) {}

  [[nodiscard]] std::string header() const { return line("t", "labels", "super parent", "U"); }

  [[nodiscard]] std::string line(const Generation& generation) const {
    return line(std::to_string(generation.t), spaced(generation.labels, digits_),
                spaced(generation.parents, digits_), spaced(generation.offspring, digits_));
  }

 private:
  [[nodiscard]] std::size_t width(int numbers, std::string_view title) const {
    return std::max(title.size(), static_cast<std::size_t>(numbers) * (digits_ + 1) - 1);
  }

  [[nodiscard]] std::string line(const std::string& t, const std::string& labels, const std::string& parents,
                                 const std::string& offspring) const {
    const std::string text = fmt::format("{:>4}   {:<{}}   {:<{}}   {}", t, labels, labels_width_, parents,
                                         parents_width_, offspring);
    return text.substr(0, text.find_last_not_of(' ') + 1) + "\n";
  }

  std::size_t digits_;
  std::size_t labels_width_;
  std::size_t parents_width_;
};

void require_individuals(const Model& model) {
  if (model.direction == Direction::backward || model.sample) {
    throw InputError(
        "trace follows every individual, so it needs model.direction: forward and no model.sample");
  }
}

Exit trace(const Arguments& arguments, const Console& console) {
  const Configuration configuration = configuration_from(arguments);
  const Settings& settings = configuration.tasks[task_from(arguments, configuration).value_or(0)].settings;
  if (settings.coalescent) throw InputError("trace follows every individual, and a coalescent has none");
  const Model& model = settings.model.value();
  require_individuals(model);
  const std::uint64_t seed = settings.seed ? *settings.seed : random_seed();
  if (!settings.seed) console.say(fmt::format("drew the seed {}", seed));

  const bool as_csv = arguments.has("csv");
  const auto t_max =
      static_cast<int>(std::min<double>(settings.range.t_max.value_or(infinity), limits::t_max));
  const TraceColumns columns(model);
  bool fixed = false;
  console.print(as_csv ? evolution_csv_header() : columns.header());
  trace_evolution(model, seed, t_max, [&](const Generation& generation) {
    console.print(as_csv ? evolution_csv_row(generation) : columns.line(generation));
    fixed = generation.fixed;
  });
  console.flush();
  if (!fixed) console.say(fmt::format("no ancestor has fixed by t = {}", t_max));
  return Exit::success;
}

}  // namespace

std::string evolution_csv_header() { return csv_line({"t", "labels", "super_parent", "offspring"}); }

std::string evolution_csv_row(const Generation& generation) {
  return csv_line({std::to_string(generation.t), spaced(generation.labels), spaced(generation.parents),
                   spaced(generation.offspring)});
}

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
