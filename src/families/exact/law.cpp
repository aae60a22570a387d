#include "families/exact/law.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "base/limits.hpp"
#include "families/reach.hpp"
#include "morantail/error.hpp"

morantail::ExactRange morantail::exact_range(const Range& range) {
  const double depth = range.tails == Tails::left ? median_depth : range.depth.value_or(default_depth);
  return {range.t_max, depth, range.bin.value_or(1)};
}

namespace morantail::exact {
namespace {

double in_decades(Real logarithm) { return static_cast<double>(logarithm / std::numbers::ln10_v<Real>); }

}  // namespace

Passage Passage::between(Real merged, Real left) {
  if (left == 0) return {1, -std::numeric_limits<Real>::infinity()};
  return {merged / (merged + left), -std::log1p(merged / left)};
}

void Passage::append(const Passage& next) {
  merged += std::exp(log_left) * next.merged;
  log_left += next.log_left;
}

double bin_for(Real t_max) {
  // The nudge keeps a t_max such as 0.2, which is rounded up, at 2000 bins.
  return std::pow(10.0, static_cast<double>(std::ceil(std::log10(t_max / 2000) - 1e-15L)));
}

LawBuilder::LawBuilder(const ExactRange& range, Real smallest) : range_(range), smallest_(smallest) {
  law_.bin = range.bin;
}

void LawBuilder::add(const Passage& bin, double mean_offspring) {
  if (bins() == limits::t_max) {
    throw InputError(fmt::format("range.{} lies beyond the limit of {}{}, where the depth is {:.3g}",
                                 range_.t_max ? "t_max: it" : fmt::format("depth: depth {:g}", range_.depth),
                                 range_.bin == 1 ? "t_max = " : "the number of bins, ", limits::t_max,
                                 depth()));
  }
  const auto faded = [this](Real probability) { return probability > 0 && probability < smallest_; };
  law_.log10_survival.push_back(in_decades(so_far_.log_left));
  law_.log10_p.push_back(faded(bin.merged) ? unknown : in_decades(so_far_.log_left + std::log(bin.merged)));
  law_.mean_offspring.push_back(std::isfinite(law_.log10_p.back()) ? mean_offspring : unknown);
  so_far_.append(bin);
  // From whichever of P(T ≤ t) and P(T > t) is the smaller, and so has more digits.
  const Real log_cdf =
      so_far_.merged < 0.5 ? std::log(so_far_.merged) : std::log1p(0 - std::exp(so_far_.log_left));
  law_.log10_cdf.push_back(faded(so_far_.merged) ? unknown : in_decades(log_cdf));
}

void LawBuilder::add_generation(const Passage& generation, double mean_offspring) {
  if (range_.bin == 1) return add(generation, mean_offspring);
  if (const double end = (bins() + 1) * range_.bin; end > limits::t_max)
    throw InputError(
        fmt::format("range.bin: a bin would end at {}, past this model's limit of {}", end, limits::t_max));
  open_bin_.append(generation);
  generations_ = (generations_ + 1) % static_cast<int>(range_.bin);
  if (generations_ == 0) add(std::exchange(open_bin_, {}));
}

bool LawBuilder::complete() const {
  if (bins() == 0) return false;
  // A width such as 0.1 is rounded, which must not add a bin.
  const Real rounding = range_.bin == std::floor(range_.bin) ? 0 : 1e-9;
  if (range_.t_max) return (bins() + rounding) * range_.bin >= *range_.t_max;
  return law_.log10_survival.back() <= -range_.depth || std::isinf(so_far_.log_left);
}

double LawBuilder::depth() const { return in_decades(-so_far_.log_left); }

ExactLaw LawBuilder::finish(Real mean, Real decay_rate) {
  law_.mean = static_cast<double>(mean);
  law_.delta = static_cast<double>(std::exp(-decay_rate));
  law_.decay_rate = static_cast<double>(decay_rate);
  return std::move(law_);
}

}  // namespace morantail::exact
