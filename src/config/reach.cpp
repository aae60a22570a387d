#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "base/limits.hpp"
#include "config/reach.hpp"
#include "config/read.hpp"
#include "exact/exact.hpp"
#include "models/offspring.hpp"
#include "models/support.hpp"

namespace morantail::config {
namespace {

/// The tail alone overstates the depth at a given t, so only a clear excess is refused.
constexpr double clearly_too_deep = 1.1 * limits::depth;
constexpr double median_depth = std::numbers::ln2 / std::numbers::ln10;

/// Summing the beta law takes N incomplete beta functions, too many for 10,000 tasks. Past a few dozen
/// individuals its limit for large N is within a few percent, which is enough here.
double estimate_pair_merger(const Model& model) {
  const bool near_limit = std::holds_alternative<BetaLaw>(model.offspring) && model.population > 50;
  return pair_merger_probability(model.offspring,
                                 near_limit ? limits::backward_population : model.population);
}

/// Where the support ends, the tail is not δ^t and these estimates say nothing.
bool has_endless_tail(const Model& model) { return !support_of(model).longest; }

/// The right tail of a model of constant size, as exp(lead − rate × value). It only sizes a run.
struct Tail {
  double rate = 0;
  double lead = 0;

  [[nodiscard]] double value_at(double depth) const { return (lead + depth * std::numbers::ln10) / rate; }
  [[nodiscard]] double depth_at(double value) const { return (rate * value - lead) / std::numbers::ln10; }
};

/// The last two lineages make the tail, and merge at `pair_rate`. The lead is that of Kingman's tmrca.
Tail tail_of(double pair_rate, int lineages, Observable observable, double mutation) {
  const double lead = std::log(3.0 * (lineages - 1) / (lineages + 1));
  const double per_length = pair_rate / 2;
  switch (observable) {
    case Observable::tmrca:
      return {pair_rate, lead};
    case Observable::branch_length:
      return {per_length, lead};
    case Observable::segregating_sites:
      break;
  }
  return {std::log1p(per_length / mutation), lead};
}

Tail tail_of(const Model& model) {
  return tail_of(-std::log1p(-estimate_pair_merger(model)), lineage_count(model), model.observable,
                 model.mutation);
}

std::optional<Tail> known_tail(const Settings& settings) {
  if (const auto& model = settings.model; model && !has_variants(*model) && has_endless_tail(*model))
    return tail_of(*model);
  const std::optional<Coalescent>& model = settings.coalescent;
  if (!model || !model->population) return {};
  return tail_of(1 / (model->ploidy * *model->population), lineage_count(*model), model->observable,
                 model->mutation);
}

/// The depth at which a range without a t_max ends on the right. Simple sampling ends where it has to, so
/// only its typical values count.
double right_depth(const Settings& settings) {
  const bool to_median = settings.range.tails == Tails::left || settings.method == Method::direct;
  return to_median ? median_depth : settings.range.depth.value();
}

/// `remedies` are for the case that no depth would fit.
std::string fitting_depth(double depth, std::string_view remedies) {
  return depth >= 1 ? fmt::format("a depth up to {} would fit", std::floor(10 * depth) / 10)
                    : fmt::format("no depth would fit: {}, or give range.t_max", remedies);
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
  const ExactCost cost = exact_cost(model, exact_range(range));
  if (range.depth && exact_range(range).depth > cost.reach) {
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

/// Forward in time there is no kernel that skips. One pair is a bound, so that no run that fits is refused.
void check_step_limit(const Field& root, const Settings& settings, const Tail& pair) {
  constexpr std::string_view hint = "direction: backward has the same law, and reaches t = 9e18";
  constexpr std::string_view remedies = "use a smaller population or larger families";
  if (settings.method == Method::direct || settings.range.tails == Tails::left) {
    const double typical = settings.method == Method::direct ? 1 / pair.rate : std::numbers::ln2 / pair.rate;
    if (typical <= limits::t_max) return;
    root["model"].refuse(
        fmt::format("a typical time is {:.3g} generations or more, past the t_max limit of {}; {}, or give "
                    "range.t_max; {}",
                    typical, limits::t_max, remedies, hint));
  }
  const double depth = right_depth(settings);
  if (pair.value_at(depth) <= limits::t_max) return;
  root["range"]["depth"].refuse(fmt::format(
      "depth {} lies near t = {:.3g} in this model, past the t_max limit of {}; {}; {}", depth,
      pair.value_at(depth), limits::t_max, fitting_depth(pair.depth_at(limits::t_max), remedies), hint));
}

void check_64_bits(const Field& root, const Settings& settings, const Tail& tail) {
  const double end = tail.value_at(right_depth(settings));
  if (end <= limits::score) return;
  if (settings.method == Method::direct || settings.range.tails == Tails::left) {
    root["model"].refuse(
        fmt::format("a typical value is {:.3g}, past the limit of {:g}; use a smaller "
                    "population, or give range.t_max",
                    end, limits::score));
  }
  // The last bin lies past the depth, and may be a 200th of the range.
  root["range"]["depth"].refuse(fmt::format(
      "depth {} lies near {:.3g} in this model, past the limit of {:g}; {}", right_depth(settings), end,
      limits::score, fitting_depth(tail.depth_at(0.97 * limits::score), "use a smaller population")));
}

void check_depth_limit(const Field& field, double t_max, const Tail& pair) {
  if (pair.depth_at(t_max) <= clearly_too_deep) return;
  const double fitting = pair.value_at(limits::depth);
  field.refuse(fmt::format(
      "{} means a depth near {:.0f} in this model, past the depth limit of {}; a t_max up to {} would fit",
      t_max, pair.depth_at(t_max), limits::depth, fitting >= 1 ? std::floor(fitting) : fitting));
}

void check_bins(const Field& field, double bin, double end) {
  if (end / bin <= limits::bins) return;
  field.refuse(fmt::format(
      "a range that ends near {:.3g} would have {:.3g} bins, past the limit of {}; give "
      "a width of {:g} or more, or auto",
      end, std::ceil(end / bin), limits::bins, std::pow(10, std::ceil(std::log10(end / limits::bins)))));
}

void check_exact(const Field& root, const Model& model, const Range& range) {
  if (has_variants(model)) return check_exact_cost(root, model, range);
  check_exact_lineages(root["model"], model);
  if (lineage_count(model) > limits::exact_lineages && range.t_max > limits::t_max) {
    root["range"]["t_max"].refuse(fmt::format("with more than {} lineages, method: exact goes up to {}",
                                              limits::exact_lineages, limits::t_max));
  }
}

}  // namespace

void check_reach(const Field& root, const Settings& settings) {
  if (is_users_process(settings)) return;
  const Range& range = settings.range;
  if (settings.model && settings.method == Method::exact) check_exact(root, *settings.model, range);
  const bool scored = settings.coalescent || skips_generations(settings);
  if (scored && !settings.tempering.clock.empty()) {
    root["tempering"]["clock"].refuse(
        "is for a tmrca of up to 1e6 generations in the Moran model; here a value is its own clock");
  }
  const std::optional<Tail> tail = known_tail(settings);
  if (tail && range.t_max && settings.method == Method::tempering)
    check_depth_limit(root["range"]["t_max"], *range.t_max, {tail->rate});
  if (tail && !range.t_max) {
    if (scored) {
      check_64_bits(root, settings, *tail);
    } else if (settings.model->direction == Direction::forward && settings.method != Method::exact) {
      check_step_limit(root, settings, {tail->rate});
    }
  }
  if (scored && range.bin && (range.t_max || tail)) {
    check_bins(root["range"]["bin"], *range.bin,
               range.t_max ? *range.t_max : tail->value_at(right_depth(settings)));
  }
}

}  // namespace morantail::config

bool morantail::skips_generations(const Settings& settings) {
  const Model& model = settings.model.value();
  if (model.observable != Observable::tmrca) return true;
  if (has_variants(model) || (model.direction == Direction::forward && settings.method != Method::exact))
    return false;
  // An edit replays a whole history, which is far shorter without its empty generations.
  const double typical = 1 / config::estimate_pair_merger(model);
  if (settings.range.tails == Tails::left && settings.method == Method::tempering &&
      typical > lineage_count(model) && settings.tempering.temperatures.empty() &&
      (settings.range.t_max.value_or(2 * typical) < limits::bins || typical > limits::t_max / 2.0)) {
    return true;
  }
  if (settings.range.t_max) return *settings.range.t_max > limits::t_max;
  if (!config::has_endless_tail(model)) return false;
  if (settings.method == Method::direct) return config::estimate_pair_merger(model) * limits::t_max < 1;
  config::Tail tail = config::tail_of(model);
  // Where many lineages can merge at once, the lead may be as little as none.
  if (offspring_range(model.offspring, model.population).most > model.population / 10) tail.lead = 0;
  // A close call is left to the tuner, whose range scatters by a few percent.
  return tail.value_at(config::right_depth(settings)) > 1.03 * limits::t_max;
}

morantail::ExactRange morantail::exact_range(const Range& range) {
  const double depth =
      range.tails == Tails::left ? config::median_depth : range.depth.value_or(default_depth);
  return {range.t_max, depth, range.bin.value_or(1)};
}
