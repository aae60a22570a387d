#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "families/moran/exact/exact.hpp"
#include "families/moran/individual_kernel.hpp"
#include "families/moran/model.hpp"

namespace morantail {
namespace {

using yaml::Field;

/// Summing the beta law takes N incomplete beta functions, too many for 10,000 tasks. Past a few dozen
/// individuals its limit for large N is within a few percent, which is enough here.
double estimate_pair_merger(const Moran& model) {
  const bool near_limit = std::holds_alternative<BetaLaw>(model.offspring) && model.population > 50;
  return pair_merger_probability(model.offspring,
                                 near_limit ? limits::backward_population : model.population);
}

/// Where the support ends, or with variants, the tail is not that of a pair.
std::optional<Tail> tail_of(const Moran& model) {
  if (has_variants(model) || support_of(model).longest) return {};
  return tail_of_pair(-std::log1p(-estimate_pair_merger(model)), lineage_count(model), model.observable,
                      model.mutation);
}

/// True if the model needs the kernel that goes from merger to merger: for its observable, or because its
/// range clearly ends past the limit on steps.
bool skips_generations(const Moran& model, const RunRequest& request) {
  const Range& range = request.range;
  if (model.observable != Observable::tmrca) return true;
  if (has_variants(model) || (model.direction == Direction::forward && request.method != Method::exact))
    return false;
  // An edit replays a whole history, which is far shorter without its empty generations.
  const double typical = 1 / estimate_pair_merger(model);
  if (range.tails == Tails::left && request.method == Method::tempering && typical > lineage_count(model) &&
      request.tempering.temperatures.empty() &&
      (range.t_max.value_or(2 * typical) < limits::bins || typical > limits::t_max / 2.0)) {
    return true;
  }
  if (range.t_max) return *range.t_max > limits::t_max;
  std::optional<Tail> tail = tail_of(model);
  if (!tail) return false;
  if (request.method == Method::direct) return typical > limits::t_max;
  // Where many lineages can merge at once, the lead may be as little as none.
  if (offspring_range(model.offspring, model.population).most > model.population / 10) tail->lead = 0;
  // A close call is left to the tuner, whose range scatters by a few percent.
  return tail->value_at(request.right_depth()) > 1.03 * limits::t_max;
}

void check_exact_cost(const Field& root, const Moran& model, const Range& range) {
  const auto refuse = [&](const std::string& cause) {
    root["model"].refuse(fmt::format("method: exact {}; take a smaller population{}, or use tempering", cause,
                                     deme_count(model) > 2 ? " or fewer demes" : ""));
  };
  if (largest_population(model) > limits::exact_population)
    refuse(
        fmt::format("takes up to {} individuals with selection, sizes or demes", limits::exact_population));
  const ExactCost cost = exact_cost(model, exact_range(range));
  if (range.depth && exact_range(range).depth > cost.reach) {
    root["range"]["depth"].refuse(
        fmt::format("depth {} lies past the t_max limit of {}, where this model's depth is at most {:.3g}; "
                    "give a smaller one, or range.t_max",
                    *range.depth, limits::t_max, cost.reach));
  }
  if (cost.bytes > limits::exact_bytes)
    refuse(fmt::format("would need more than its limit of {:g} GB of memory", limits::exact_bytes / 1e9));
  if (cost.seconds > limits::exact_seconds) {
    refuse(fmt::format("would take about {:.0f} minutes, and its limit is {:.0f}", cost.seconds / 60,
                       limits::exact_seconds / 60));
  }
}

/// Forward in time there is no kernel that skips. One pair is a bound, so that no run that fits is refused.
void check_step_limit(const Field& root, const RunRequest& request, const Tail& pair) {
  constexpr std::string_view hint = "direction: backward has the same law, and reaches t = 9e18";
  constexpr std::string_view remedies = "use a smaller population or larger families";
  if (request.ends_at_median()) {
    const double typical = request.method == Method::direct ? 1 / pair.rate : std::numbers::ln2 / pair.rate;
    if (typical <= limits::t_max) return;
    root["model"].refuse(
        fmt::format("a typical time is {:.3g} generations or more, past the t_max limit of {}; {}, or give "
                    "range.t_max; {}",
                    typical, limits::t_max, remedies, hint));
  }
  const double depth = request.right_depth();
  if (pair.value_at(depth) <= limits::t_max) return;
  root["range"]["depth"].refuse(fmt::format(
      "depth {} lies near t = {:.3g} in this model, past the t_max limit of {}; {}; {}", depth,
      pair.value_at(depth), limits::t_max, fitting_depth(pair.depth_at(limits::t_max), remedies), hint));
}

void check_exact(const Field& root, const Moran& model, const Range& range) {
  if (has_variants(model)) return check_exact_cost(root, model, range);
  const int most =
      exact::is_uniform(model.offspring) ? limits::exact_uniform_lineages : limits::exact_lineages;
  if (lineage_count(model) > most) {
    root["model"][model.sample ? "sample" : "population"].refuse(fmt::format(
        "method: exact follows up to {} lineages, not {}; give a {}model.sample, or use tempering", most,
        lineage_count(model), model.sample ? "smaller " : ""));
  }
  if (lineage_count(model) > limits::exact_lineages && range.t_max > limits::t_max) {
    root["range"]["t_max"].refuse(fmt::format("with more than {} lineages, method: exact goes up to {}",
                                              limits::exact_lineages, limits::t_max));
  }
}

}  // namespace

double MoranModel::read_t_max(const Field& field, Method method) const {
  if (model.direction == Direction::backward || (method == Method::exact && !has_variants(model)))
    return Model::read_t_max(field, method);
  return field.integer(1, limits::t_max,
                       has_variants(model) ? "" : " (direction: backward raises this limit to 9e18)");
}

Reach MoranModel::reach(const RunRequest& request) const {
  const bool skips = skips_generations(model, request);
  return {skips, tail_of(model),
          !skips && model.direction == Direction::backward ? skipping_kernel_name : ""};
}

void MoranModel::check(const Field& root, const RunRequest& request) const {
  if (request.method == Method::exact) return check_exact(root, model, request.range);
  if (model.direction == Direction::backward || request.range.t_max) return;
  if (const std::optional<Tail> tail = tail_of(model)) check_step_limit(root, request, {tail->rate});
}

Footprint MoranModel::footprint(const RunRequest& request) const {
  const Range& range = request.range;
  Footprint footprint{.state_bytes = 100.0 * deme_count(model)};
  if (model.direction == Direction::forward) footprint.redraw_row = IndividualKernel::row_size(model);
  if (request.method == Method::exact) footprint.exact_bytes = exact_cost(model, exact_range(range)).bytes;
  if ((!range.t_max && (has_variants(model) || !range.depth)) || skips_generations(model, request))
    return footprint;
  const auto at_depth = [&] {
    const double rate = -std::log1p(-pair_merger_probability(model.offspring, model.population));
    const double lead = std::log(std::log(lineage_count(model) + 1.0) + 1);
    return std::min<double>(1 + Tail{rate, lead}.value_at(exact_range(range).depth), limits::t_max);
  };
  footprint.steps = static_cast<int>(range.t_max ? *range.t_max : at_depth());
  return footprint;
}

}  // namespace morantail
