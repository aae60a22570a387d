#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "config/reach.hpp"
#include "config/read.hpp"
#include "exact/exact.hpp"
#include "models/support.hpp"

namespace morantail::config {
namespace {

/// The tail alone overstates the depth at a given t, so only a clear excess is refused.
constexpr double clearly_too_deep = 1.1 * limits::depth;

/// Summing the beta law takes N incomplete beta functions, too many for 10,000 tasks. Past a few dozen
/// individuals its limit for large N is within a few percent, which is enough here.
double estimate_pair_merger(const Model& model) {
  const bool near_limit = std::holds_alternative<BetaLaw>(model.offspring) && model.population > 50;
  return pair_merger_probability(model.offspring,
                                 near_limit ? limits::backward_population : model.population);
}

/// Where the support ends, the tail is not δ^t and these estimates say nothing.
bool has_endless_tail(const Model& model) { return !support_of(model).longest; }

[[noreturn]] void refuse_depth(const Field& field, double depth, double decades_per_generation) {
  const double fitting = std::floor(10 * limits::t_max * decades_per_generation) / 10;
  field.refuse(fmt::format(
      "depth {} lies near t = {:.3g} in this model, past the t_max limit of {}; {}", depth,
      depth / decades_per_generation, limits::t_max,
      fitting >= 1 ? fmt::format("a depth up to {} would fit", fitting)
                   : "no depth would fit: use a smaller population or larger families, or give range.t_max"));
}

void check_exact_lineages(const Field& section, const Model& model) {
  const int most = most_exact_lineages(model.offspring);
  if (lineage_count(model) <= most) return;
  section[model.sample ? "sample" : "population"].refuse(
      fmt::format("method: exact follows up to {} lineages, not {}; give a {}model.sample, or use tempering",
                  most, lineage_count(model), model.sample ? "smaller " : ""));
}

void check_exact_cost(const Field& root, const Model& model, const Range& range) {
  const auto refuse = [&](const std::string& cause) {
    root["model"].refuse(fmt::format("method: exact {}; take a smaller population{}, or use tempering", cause,
                                     deme_count(model) > 2 ? " or fewer demes" : ""));
  };
  if (largest_population(model) > limits::exact_population)
    refuse(
        fmt::format("takes up to {} individuals with selection, sizes or demes", limits::exact_population));
  const ExactCost cost = exact_cost(model, {range.t_max, range.depth.value_or(default_depth)});
  if (range.depth && *range.depth > cost.reach) {
    root["range"]["depth"].refuse(
        fmt::format("depth {} lies past the t_max limit of {}, where this model's depth is at most {:.3g}; "
                    "give a smaller one, "
                    "or range.t_max",
                    *range.depth, limits::t_max, cost.reach));
  }
  if (cost.bytes > limits::exact_bytes)
    refuse(fmt::format("would need more than its limit of {:g} GB of memory", limits::exact_bytes / 1e9));
  if (cost.seconds > limits::exact_seconds) {
    refuse(fmt::format("would take about {:.0f} minutes, and its limit is {:.0f}", cost.seconds / 60,
                       limits::exact_seconds / 60));
  }
}

}  // namespace

void check_reach(const Field& root, const Settings& settings) {
  if (settings.model && settings.method == Method::exact) {
    if (has_variants(*settings.model)) {
      check_exact_cost(root, *settings.model, settings.range);
    } else {
      check_exact_lineages(root["model"], *settings.model);
    }
  }
  if (!settings.model || has_variants(*settings.model) || skips_generations(settings)) return;
  const Model& model = *settings.model;
  const Range& range = settings.range;
  const double merger = estimate_pair_merger(model);
  const double decades_per_generation = -std::log1p(-merger) / std::numbers::ln10;

  if (settings.method == Method::direct) {
    if (range.t_max || merger * limits::t_max >= 1 || !has_endless_tail(model)) return;
    root["model"].refuse(
        fmt::format("a typical time is {:.3g} generations or more, past the t_max limit of {}; "
                    "use a smaller population or larger families, or give range.t_max",
                    1 / merger, limits::t_max));
  }
  if (range.depth && *range.depth > limits::t_max * decades_per_generation && has_endless_tail(model)) {
    refuse_depth(root["range"]["depth"], *range.depth, decades_per_generation);
  }
  if (settings.method == Method::tempering && range.t_max &&
      *range.t_max * decades_per_generation > clearly_too_deep && has_endless_tail(model)) {
    root["range"]["t_max"].refuse(fmt::format(
        "{} means a depth near {:.0f} in this model, past the depth limit of {}; a t_max up to {:.0f} "
        "would fit",
        *range.t_max, *range.t_max * decades_per_generation, limits::depth,
        std::floor(limits::depth / decades_per_generation)));
  }
}

}  // namespace morantail::config

bool morantail::skips_generations(const Settings& settings) {
  const Model& model = settings.model.value();
  if (model.observable != Observable::tmrca) return true;
  if (model.direction != Direction::backward || !config::has_endless_tail(model)) return false;
  const Range& range = settings.range;
  const double rate = -std::log1p(-config::estimate_pair_merger(model));
  // The bulk takes up to twice the time of one pair, and a tuned range has a margin.
  const double median = 2 / rate;
  if (range.t_max > limits::t_max || (range.tails == Tails::left && median > limits::t_max / 2.0))
    return true;
  if (range.t_max || range.tails == Tails::left) return false;
  if (!range.depth) return 1 / rate > limits::t_max;
  return median / 2 + 1.03 * *range.depth * std::numbers::ln10 / rate > limits::t_max;
}
