#include "families/moran/exact/exact.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/exact/lineages.hpp"
#include "families/moran/exact/family_chain.hpp"
#include "families/moran/moran.hpp"
#include "morantail/error.hpp"

namespace morantail::exact {
namespace {

constexpr Real last_time = std::numeric_limits<std::int64_t>::max();

bool needs_no_matrix(const Moran& model) {
  return is_uniform(model.offspring) && lineage_count(model) > limits::exact_lineages;
}

/// In place, since mass only moves to a smaller k, which has had its turn.
void step_by_matrix(Weights& law, const LineageChain& chain) {
  Real negligible = 0;
  for (int k = 2; k < length(law); ++k) {
    const auto [probability, offspring] = std::exchange(law[k], {});
    if (probability <= negligible) continue;
    negligible = std::max(negligible, negligible_state * probability);
    const Losses& losses = chain[k];
    for (int j = 0; j < length(losses.chance); ++j) {
      law[k - j] +=
          {probability * losses.chance[j], offspring * losses.chance[j] + probability * losses.offspring[j]};
    }
  }
}

/// If U is uniform, so is the number h of k lineages in the family, and E[U | h] = h + (h + 1)(N − k)/(k +
/// 2). That is linear in h, so running sums over k do the work of the matrix.
void step_uniformly(Weights& law, int population) {
  Weight from_above;
  Real slope = 0;  // what one more hit adds to `from_above.offspring`
  for (int k = length(law) - 1; k >= 1; --k) {
    const Weight each = law[k] * (Real{1} / (k + 1));
    const Real unseen = static_cast<Real>(population - k) / (k + 2);
    const Weight no_hit{each.probability, each.offspring + each.probability * unseen};
    from_above += no_hit;
    slope += each.probability * (1 + unseen);
    from_above.offspring += slope;
    law[k] = from_above + no_hit;
  }
}

Real uniform_mean_time(int lineages) {
  Real mean = 0;
  Real sum = 0;
  for (int k = 2; k <= lineages; ++k) sum += mean = (k + 1 + sum) / (k - 1);
  return mean;
}

/// Tells a bin that has underflowed from an impossible one.
Passage never_zero(Passage bin, Real upper_edge, const Support& support) {
  if (support.endless && upper_edge >= support.shortest)
    bin.merged = std::max(bin.merged, std::numeric_limits<Real>::min());
  return bin;
}

/// One generation at a time, which also gives the mean U.
void add_generations(LawBuilder& result, const Moran& model, const std::function<void(Weights&)>& step,
                     const Poll& poll) {
  const Support support = support_of(model);
  Weights law(lineage_count(model) + 1);
  law.back().probability = 1;
  for (int t = 1; !result.complete(); ++t) {
    poll(result.depth());
    step(law);
    const Weight merged = std::exchange(law[1], {});
    Real left = 0;
    for (const Weight& weight : law) left += weight.probability;
    result.add_generation(never_zero(Passage::between(merged.probability, left), t, support),
                          static_cast<double>(merged.offspring / merged.probability / t));
    while (length(law) > 3 && law.back().probability <= negligible_state * left) law.pop_back();
    for (Weight& weight : law) weight = weight * (left > 0 ? 1 / left : 0);
  }
}

ExactLaw solve_uniform(const Moran& model, const ExactRange& range, const Poll& poll) {
  LawBuilder result(range, smallest_probability);
  add_generations(
      result, model, [&](Weights& law) { step_uniformly(law, model.population); }, poll);
  return result.finish(uniform_mean_time(lineage_count(model)), std::log(1.5L));
}

[[noreturn]] void refuse_past_last_time(double depth_there) {
  throw InputError(fmt::format("range: it ends past the limit of t = {:.3g}; a depth up to {} would fit",
                               static_cast<double>(last_time), std::floor(10 * depth_there) / 10));
}

}  // namespace

ExactLaw solve_backward(const Moran& model, const ExactRange& range, const Poll& poll) {
  if (needs_no_matrix(model)) return solve_uniform(model, range, poll);
  const LineageChain chain = lineage_chain(model, range.bin == 1);
  LawBuilder result(range, smallest_probability);
  Lineages lineages(chain, Clock::generations, [&] { poll(result.depth()); });
  if (range.bin == 1)
    add_generations(
        result, model, [&](Weights& law) { step_by_matrix(law, chain); }, poll);
  for (const Support support = support_of(model); !result.complete();) {
    const Real edge = Real{range.bin} * (result.bins() + 1);
    if (edge > last_time) refuse_past_last_time(result.last_depth());
    result.add(never_zero(lineages.advance(range.bin), edge, support));
  }
  return result.finish(mean_times(chain).back(), lineages.decay_rate());
}

double backward_bin(const Moran& model, double depth, const Poll& poll) {
  if (needs_no_matrix(model)) return 1;
  const LineageChain chain = lineage_chain(model, false);
  Lineages lineages(chain, Clock::generations, [&] { poll(0); });
  const Real pairs = Real{0.5} * lineage_count(model) * lineage_count(model);
  Real t = 0;
  Real reached = 0;
  // The last bin begins at the depth.
  const auto ends_within = [&](Real bins, Real bin) {
    const Real begin = (std::min(bins, std::floor(last_time / bin)) - 1) * bin;
    // Some pair must stay apart. That spares a walk far past the depth.
    if (begin * lineages.decay_rate() - std::log(pairs) >= depth * std::numbers::ln10) return true;
    reached -= lineages.advance(begin - std::exchange(t, begin)).log_left / std::numbers::ln10;
    return reached >= depth;
  };
  if (ends_within(limits::t_max, 1)) return 1;
  for (int exponent = 3; exponent <= 16; ++exponent) {
    if (ends_within(2000, std::pow(10.0, exponent))) return std::pow(10.0, exponent);
  }
  refuse_past_last_time(static_cast<double>(reached));
}

}  // namespace morantail::exact
