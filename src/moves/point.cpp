#include "moves/point.hpp"

#include <algorithm>

namespace morantail {
namespace {

constexpr int effort_of_number = 6;  // to draw a normal one, and to turn it into the function's law

double value_of(Numbers law, double z) {
  return law == Numbers::uniform  ? detail::uniform_of(z)
         : law == Numbers::normal ? z
                                  : detail::exponential_of(z);
}

}  // namespace

Point::Point(const Kernel& kernel, const Course& course, std::function<void()> poll)
    : Subject(1), function_(kernel.simulators), course_(course) {
  function_.attach(meter_, std::move(poll));
}

Xi Point::xi() const {
  Xi xi{keys_};
  for (int i = 0; i < length(z_); ++i) {
    if (pinned_[i] != 0) xi.pins.push_back({i, 0, z_[i]});
  }
  return xi;
}

void Point::load(const Xi& xi, Row& fresh) {
  keys_ = xi.keys;
  while (length(keys_) < function_.size) keys_.push_back(fresh.bits());
  keys_.resize(function_.size);
  pinned_.assign(keys_.size(), 0);
  z_.resize(keys_.size());
  values_.resize(keys_.size());
  for (const Pin& pin : xi.pins) pinned_.at(pin.row) = 1, z_[pin.row] = pin.z;
  detail::Script script;
  script.box_muller = function_.box_muller;
  for (int i = 0; i < length(z_); ++i) {
    Row row(keys_[i], {}, script);
    values_[i] =
        pinned_[i] != 0 ? value_of(function_.numbers, z_[i]) : detail::draw_number(function_.numbers, row);
    if (pinned_[i] == 0) z_[i] = Row(keys_[i]).normal();
  }
  coarse_ = static_cast<int>(std::ranges::count_if(z_, detail::is_coarse_as_uniform));
  meter_.effort += effort_of_number * length(z_);
  outcome_ = evaluate();
}

Outcome Point::try_numbers(std::span<const Change> changes, Row& /*fresh*/) {
  others_.clear();
  for (const auto& [index, z] : changes) others_.push_back({index, z, value_of(function_.numbers, z)});
  meter_.effort += effort_of_number * length(changes);
  swap_others();
  try {
    const Outcome tried = evaluate();
    swap_others();
    return tried;
  } catch (...) {
    swap_others();
    throw;
  }
}

void Point::adopt(const Outcome& tried) {
  swap_others();
  for (const Other& other : others_) pinned_[other.index] = 1;
  outcome_ = tried;
}

void Point::swap_others() {
  for (auto& [index, z, value] : others_) {
    coarse_ += static_cast<int>(detail::is_coarse_as_uniform(z)) -
               static_cast<int>(detail::is_coarse_as_uniform(z_[index]));
    std::swap(z, z_[index]);
    std::swap(value, values_[index]);
  }
}

Outcome Point::evaluate() {
  const int size = length(z_);
  meter_.generations += size;
  meter_.poll_at(meter_.effort += 8 + size / 16);
  const double score = checked({function_.measure(values_)}, 0).score;
  const int w = course_.marks.w_of(score);
  Outcome outcome{size, score, w, w};
  if (coarse_ > 0 && function_.numbers == Numbers::uniform) outcome.coarse_row = 0;
  for (const Beacon& beacon : course_.beacons)
    outcome.follow(beacon.right, beacon.depth_of(z_) - beacon.discount);
  return outcome;
}

}  // namespace morantail
