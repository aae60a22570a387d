#include "families/coalescent/exact/flow.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include "base/numeric.hpp"

namespace morantail::exact {
namespace {

/// Spans that should be equal differ by rounding.
constexpr double slack = 1e-9;

double mass_of(std::span<const double> law) {
  return std::accumulate(law.begin() + Flow::first_state, law.end(), 0.0);
}

/// In the unit of a jump's share in an event. Half of a matrix is 0, and its product is vectorised.
double cost_of_squaring(double size) { return size * size * size / 8; }

}  // namespace

Flow::Flow(std::vector<Jump> jumps, std::vector<int> level_ends, Spend spend)
    : jumps_(std::move(jumps)),
      level_ends_(std::move(level_ends)),
      spend_(std::move(spend)),
      leaving_(level_ends_.back()) {
  for (const Jump& jump : jumps_) leaving_[jump.from] += jump.rate;
}

double Flow::fastest_rate(int entries) const {
  return *std::max_element(leaving_.begin(), leaving_.begin() + entries);
}

std::span<const Flow::Jump> Flow::jumps_within(int entries) const {
  return {jumps_.begin(), std::ranges::lower_bound(jumps_, entries, {}, &Jump::from)};
}

void Flow::uniformise(std::span<double> law, double span) const {
  const int size = length(law);
  const std::span<const Jump> jumps = jumps_within(size);
  const double rate = std::max(fastest_rate(size), 1e-9 / span);
  const double per_event = 1 / rate;
  std::vector<double> before(law.begin(), law.end());
  std::vector<double> after(size);
  double chance = std::exp(-rate * span);
  for (double& entry : law) entry *= chance;
  // The Poisson mixture goes on until its next term is nothing to any state, however rare that is.
  for (int events = 1, open = 1; open > 0; ++events) {
    spend_(length(jumps) + 3.0 * size);
    for (int i = 0; i < size; ++i) after[i] = before[i] * ((rate - leaving_[i]) * per_event);
    for (const Jump& jump : jumps) after[jump.to] += before[jump.from] * (jump.rate * per_event);
    after[waited] += mass_of(before) * per_event;
    chance *= rate * span / events;
    open = static_cast<int>(events < rate * span);
    for (int i = 0; i < size; ++i) {
      law[i] += chance * after[i];
      open += static_cast<int>(chance * after[i] > 1e-15 * law[i]);
    }
    before.swap(after);
  }
}

/// Makes or squares the matrix, where that pays. Returns whether the span is a whole number of its own.
bool Flow::choose_power(int entries, double span) {
  const double size = entries;
  const double doublings = std::log2(span / power_span_);
  // A matrix that has lost its largest levels is far cheaper to square.
  if (!(doublings > -slack && std::abs(doublings - std::round(doublings)) < slack) ||
      entries < power_size_ / 2) {
    const double per_event = length(jumps_within(entries)) + 3 * size;
    const double events = fastest_rate(entries) * span;
    const double first_events = std::clamp(size * size / per_event / 8, 1.0, most_events);
    const double halvings = std::max(std::ceil(std::log2(events / first_events)), 0.0);
    wasted_ += per_event * (2 * events + 10);
    if (wasted_ < size * per_event * (first_events + 10) + halvings * cost_of_squaring(size)) return false;
    spend_(cost_of_squaring(size));
    power_.assign(std::size_t{1} * entries * entries, 0);
    power_size_ = entries;
    power_span_ = std::ldexp(span, -static_cast<int>(halvings));
    scale_ = wasted_ = 0;
    for (int i = first_state; i < entries; ++i) {
      const std::span row =
          std::span(power_).subspan(std::size_t{1} * i * entries, *std::ranges::upper_bound(level_ends_, i));
      row[i] = 1;
      uniformise(row, power_span_);
    }
  }
  const auto cost = [&] { return size * size * span / power_span_; };
  while (1.5 * power_span_ < span && wasted_ + cost() > cost_of_squaring(power_size_)) square();
  wasted_ += cost();
  return true;
}

void Flow::square() {
  using Matrix = Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;
  spend_(cost_of_squaring(power_size_));
  std::vector<double> product(power_.size());
  const Matrix old(power_.data(), power_size_, power_size_);
  Matrix now(product.data(), power_size_, power_size_);
  constexpr int strip = 256;  // rows between polls
  for (int top = first_state, rows = 0; top < power_size_; top += rows) {
    const int end = *std::ranges::upper_bound(level_ends_, top);
    rows = std::min(strip, end - top);
    spend_(0);
    for (int left = 0, right = 0; left < end; left = right) {
      right = *std::ranges::upper_bound(level_ends_, left);
      now.block(top, left, rows, right - left).noalias() =
          old.block(top, left, rows, end - left) * old.block(left, left, end - left, right - left);
    }
  }
  double most = 0;
  for (int i = first_state; i < power_size_; ++i) {
    const std::span row(&now(i, 0), power_size_);
    for (const int entry : {merged, waited}) row[entry] = old(i, entry) + std::exp(scale_) * row[entry];
    // Each squaring would double the error of a row's sum, until that swamps a slow rate.
    const double mass = mass_of(row);
    const double total = scale_ == 0 ? mass + row[merged] : 1;
    for (double& entry : row) entry /= total;
    most = std::max(most, mass / total);
  }
  scale_ *= 2;
  if (scale_ < 0 || most < 1e-20) {
    now.rightCols(power_size_ - first_state) /= most;
    scale_ += std::log(most);
  }
  power_ = std::move(product);
  power_span_ *= 2;
  wasted_ = 0;
}

void Flow::apply_power(std::vector<double>& law) const {
  spend_(1.0 * length(law) * length(law));
  std::vector<double> after(law.size());
  for (std::size_t i = first_state; i < law.size(); ++i) {
    for (std::size_t j = 0; j < law.size(); ++j) after[j] += law[i] * power_[i * power_size_ + j];
  }
  law = std::move(after);
}

Passage Flow::advance(std::vector<double>& law, double span) {
  const int size = length(law);
  const bool can_merge = std::ranges::count(jumps_within(size), merged, &Jump::to) > 0;
  Passage whole;
  double wait = 0;
  const bool by_power = choose_power(size, span);
  const double steps =
      by_power ? std::round(span / power_span_) : std::ceil(span * fastest_rate(size) / most_events);
  for (std::int64_t step = 0; step == 0 || static_cast<double>(step) < steps; ++step) {
    law[merged] = law[waited] = 0;
    by_power ? apply_power(law) : uniformise(law, span / std::max(steps, 1.0));
    const double left = mass_of(law);
    wait += static_cast<double>(std::exp(whole.log_left)) * law[waited];
    whole.append(by_power && scale_ < 0 ? Passage{1, scale_ + std::log(left)}
                                        : Passage::between(law[merged], left));
    for (double& mass : law) mass = std::max(mass / left, least_mass);
  }
  if (can_merge) whole.merged = std::max<Real>(whole.merged, least_mass);
  law[waited] = wait;
  return whole;
}

}  // namespace morantail::exact
