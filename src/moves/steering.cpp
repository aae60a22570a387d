#include "moves/steering.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numeric.hpp"

namespace morantail {
namespace {

using detail::Deviate;

/// Among the rare outcomes of a draw the less rare are forced more often, but far less so than chance would
/// have it.
double appeal(double weight, double largest) {
  return weight > 0 && weight < largest / detail::rare_odds ? 1 / (std::log(largest) - std::log(weight)) : 0;
}

/// The sum of the weights that lie before an outcome in (0, 1), as `index_of` orders them.
double weight_before(int index, std::span<const double> weights, double largest) {
  double cap = infinity;
  while (weights[index] < largest / detail::rare_odds) {
    cap = std::exchange(largest, 0) / detail::rare_odds;
    for (const double weight : weights) largest = weight < cap ? std::max(largest, weight) : largest;
  }
  double before = 0;
  for (int i = 0; i < length(weights); ++i) {
    if (weights[i] < largest / detail::rare_odds || (i < index && weights[i] < cap)) before += weights[i];
  }
  return before;
}

}  // namespace

Row Steering::tilted_row(int t, std::uint64_t& key, Row& random, std::vector<Pin>* forced) {
  key = tilt_.draw(t, random);
  Row row = watched_row(t, key, {});
  random_ = &random;
  forced_ = forced;
  return row;
}

Row Steering::watched_row(int t, std::uint64_t key, std::span<const Pin> pins) {
  t_ = t;
  random_ = nullptr;
  watches = tilt_.forces;
  if (tilt_.has_bands()) {
    const Tilt::Surprise surprise = tilt_.surprise(t, key, pins);
    ratio *= surprise.ratio;
    if (surprise.bands > trail.bands) trail.bands = surprise.bands, trail.lead = surprise.lead;
  }
  return {key, pins, *this};
}

Deviate Steering::steer(std::span<const double> weights, int position, Deviate fair) {
  const double largest = std::ranges::max(weights);
  double total = 0;
  double appeals = 0;
  for (const double weight : weights) total += weight, appeals += appeal(weight, largest);
  if (appeals == 0) return fair;

  const double share = 1.0 / (++trail.chances + 1);
  if (random_ != nullptr && random_->uniform() < share) {
    double rest = random_->uniform() * appeals;
    int index = 0;
    for (int i = 0; i < length(weights) && rest >= 0; ++i) {
      if (const double part = appeal(weights[i], largest); part > 0) index = i, rest -= part;
    }
    const double u = (weight_before(index, weights, largest) + random_->uniform() * weights[index]) / total;
    const double z =
        Deviate{std::max(std::min(u, 1 - u), std::numeric_limits<double>::min()), u > 0.5}.normal();
    if (forced_ != nullptr) forced_->push_back({t_, position, z});
    fair = Deviate::of_normal(z);
  }
  const double weight = weights[detail::index_of(fair, weights, total, largest)];
  const double chance = weight / total;
  const double log_gain =
      std::log((1 - share) * chance + share * appeal(weight, largest) / appeals) - std::log(chance);
  trail.log_ratio -= log_gain;
  if (log_gain > 1) {
    trail.surprise += log_gain;
    trail.bands = std::min(static_cast<int>(trail.surprise / Tilt::surprise_per_band), Tilt::bands);
    trail.chances = 0;
  }
  return fair;
}

void Steering::begin_leg(Xi& xi, int from, const Trail& before, bool tilted) {
  xi_ = &xi;
  from_ = from;
  trail = before;
  ratio = 1;
  tilted_ = tilted;
  next_pin_ = -1;
  coarse_row = limits::rows;
  coarse = false;
  pins_read = 0;
}

Row Steering::row(int t, std::uint64_t& key, bool is_new, Row& fresh) {
  if (is_new && tilted_) return tilted_row(t, key, fresh, &xi_->pins);
  if (is_new) return watched_row(t, key = fresh.bits(), {});
  const std::vector<Pin>& all = xi_->pins;
  if (next_pin_ < 0)
    next_pin_ = static_cast<int>(std::ranges::lower_bound(all, t, {}, &Pin::row) - all.begin());
  const int first = next_pin_;
  while (next_pin_ < length(all) && all[next_pin_].row == t) ++next_pin_;
  const std::span pins = std::span(all).subspan(first, next_pin_ - first);
  pins_read += length(pins);
  if (t >= from_) return watched_row(t, key, pins);
  watches = false;  // the row only brings a kept state up to date
  return {key, pins, *this};
}

void Steering::passed(int t) {
  if (coarse) coarse_row = std::min(coarse_row, t);
  if (tilt_.empty()) return;
  if (ratio != 1) trail.log_ratio += std::log(std::exchange(ratio, 1));
  if (length(trails) <= t + 1) trails.resize(2 * t + 2);
  trails[t + 1] = trail;
}

std::span<const Pin> pins_of(const Xi& xi, int row) {
  const auto first = std::ranges::lower_bound(xi.pins, row, {}, &Pin::row);
  return {first, std::find_if(first, xi.pins.end(), [row](const Pin& pin) { return pin.row != row; })};
}

double number_of(const Xi& xi, int row, int position) {
  const auto place = [](const Pin& pin) { return std::pair(pin.row, pin.position); };
  const auto pin = std::ranges::lower_bound(xi.pins, std::pair(row, position), {}, place);
  if (pin != xi.pins.end() && place(*pin) == std::pair(row, position)) return pin->z;
  return Deviate::of_bits(number_in(xi.keys[row], position)).normal();
}

void numbers_of(const Xi& xi, int rows, int width, std::vector<double>& z) {
  z.assign(rows * width, not_a_number);
  for (const Pin& pin : xi.pins) {
    if (pin.row < rows && pin.position < width) z[pin.row * width + pin.position] = pin.z;
  }
  for (int i = 0; i < length(z); ++i) {
    if (std::isnan(z[i])) z[i] = Deviate::of_bits(number_in(xi.keys[i / width], i % width)).normal();
  }
}

}  // namespace morantail
