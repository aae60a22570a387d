#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <initializer_list>
#include <numbers>
#include <span>
#include <stdexcept>
#include <string>

#include "morantail/detail/deviate.hpp"

namespace morantail {
namespace detail {

/// One number of a history that is given as a standard normal, in place of the one that its row's key would
/// make. A key's numbers end at 2^−64; a pin goes to any depth, and can be moved alone.
struct Pin {
  int row = 0;
  int position = 0;
  double z = 0;

  bool operator==(const Pin&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.row, self.position, self.z); }
};

/// How the sampler talks to a row while a step draws from it.
struct Script {
  Script() = default;
  Script(const Script&) = delete;
  Script& operator=(const Script&) = delete;
  Script(Script&&) = delete;
  Script& operator=(Script&&) = delete;
  virtual ~Script() = default;

  /// Sees a declared draw with its fair number, if it `watches`, and returns the number that is to decide it.
  virtual Deviate steer(std::span<const double> /*weights*/, int /*position*/, Deviate fair) { return fair; }

  bool watches = false;
  bool box_muller = false;  ///< draws as the kernels "user", "scored" and "function" did
  bool coarse = false;      ///< set when a pin is read in a form that has too few digits for it
};

[[noreturn]] inline void refuse_draw(const char* draw, double given, const char* rule) {
  std::array<char, 200> text{};
  std::snprintf(text.data(), text.size(), "row.%s was given %g; %s", draw, given, rule);
  throw std::domain_error(text.data());
}

}  // namespace detail

/// The random numbers of one step. A row is a 64-bit key that expands into as many numbers as the step asks
/// for, by the SplitMix64 generator of Steele, Lea and Flood (2014). Each draw takes one number.
class Row {
 public:
  explicit constexpr Row(std::uint64_t key) : key_(key), counter_(key), next_pinned_(key) {}

  /// 64 random bits.
  [[gnu::always_inline]] constexpr std::uint64_t bits() {
    if (advance()) [[unlikely]]
      return pinned_bits();
    return mixed();
  }

  /// Uniform between 0 and 1, and never either.
  [[gnu::always_inline]] constexpr double uniform() {
    if (advance()) [[unlikely]]
      return pinned_uniform();
    const double u = mixed_fraction();
    if (u == 0 && !draws_as_before()) [[unlikely]]
      return 0x1p-54;
    return u;
  }

  /// Uniform in 0 … n − 1, for n ≥ 1. No value is favoured by more than n / 2^64.
  constexpr int below(int n) {
    __extension__ using Product = unsigned __int128;
    return static_cast<int>((Product{bits()} * static_cast<std::uint32_t>(n)) >> 64U);
  }

  /// Exponential with mean 1. Its tails don't end.
  double exponential() {
    return advance() ? detail::exponential_of(unpin()) : -std::log1p(-mixed_fraction());
  }

  /// Normal with mean 0 and variance 1. Its tails don't end.
  double normal() {
    if (draws_as_before()) [[unlikely]] {
      const double radius = std::sqrt(2 * exponential());
      return radius * std::cos(2 * std::numbers::pi * uniform());
    }
    return advance() ? unpin() : detail::Deviate::of_bits(mixed()).normal();
  }

  // The next three are *declared*: the sampler sees their probabilities, and so finds any outcome, however
  // rare. They throw std::domain_error for an argument that makes no law.

  /// True with probability p.
  bool chance(double p) {
    if (!(p >= 0 && p <= 1)) detail::refuse_draw("chance", p, "a probability must lie in 0 to 1");
    const detail::Deviate deviate = declared(std::array{p, 1 - p});
    return 1 - p < p / detail::rare_odds ? !deviate.is_below(1 - p) : deviate.is_below(p);
  }

  /// An index, in proportion to its weight. The weights need not sum to 1, and may be 0.
  int choice(std::span<const double> weights) {
    double total = 0;
    double largest = 0;
    for (const double weight : weights) {
      if (!(weight >= 0))
        detail::refuse_draw("choice", weight, "a weight must be a number that is not negative");
      total += weight;
      largest = std::max(largest, weight);
    }
    if (!(total > 0 && std::isfinite(total)))
      detail::refuse_draw("choice", total, "the weights must not all be 0, and their sum must be finite");
    return detail::index_of(declared(weights), weights, total, largest);
  }
  int choice(std::initializer_list<double> weights) {
    return choice(std::span(weights.begin(), weights.size()));
  }

  /// A Poisson number.
  std::int64_t poisson(double mean) {
    if (!(mean >= 0 && mean <= 1e15)) detail::refuse_draw("poisson", mean, "a mean must lie in 0 to 1e15");
    if (mean >= 256) {
      const double z = advance() ? unpin() : detail::Deviate::of_bits(mixed()).normal();
      return detail::poisson_by_saddle_point(z, mean);
    }
    if (mean >= 0.5) return detail::poisson_by_sum(deviate(), mean);
    // In proportion to the chances of 3 or more, of 2, of 1 and of 0, which lie in (0, 1) in this order.
    double more = 0;
    double term = mean * mean / 2;
    for (int k = 3; k < 18 && watched(); ++k) more += term *= mean / k;
    return detail::poisson_by_sum(declared(std::array{more, mean * mean / 2, mean, 1.0}), mean);
  }

  /// With these, a row is a uniform random bit generator for the distributions of <random>.
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  constexpr result_type operator()() { return bits(); }

  // The rest is not part of the API.

  /// The pins are those of this row, in order. They and the script must outlive it.
  Row(std::uint64_t key, std::span<const detail::Pin> pins, detail::Script& script)
      : key_(key), counter_(key), next_pinned_(key), pins_(pins), script_(&script) {
    aim_at_next_pin();
  }
  [[nodiscard]] int drawn() const { return static_cast<int>((counter_ - key_) * inverse_increment); }
  [[nodiscard]] bool had_rare_outcome() const { return had_rare_outcome_; }

 private:
  static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15U;
  static constexpr std::uint64_t inverse_increment = 0xf1de83e19937733dU;
  static_assert(increment * inverse_increment == 1);

  /// Goes on to the next number, and returns true if that is pinned.
  constexpr bool advance() { return (counter_ += increment) == next_pinned_; }

  [[nodiscard]] constexpr std::uint64_t mixed() const {
    std::uint64_t z = (counter_ ^ (counter_ >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }
  [[nodiscard]] constexpr double mixed_fraction() const {
    return static_cast<double>(static_cast<std::int64_t>(mixed() >> 11U)) * 0x1p-53;
  }

  // Out of line, so that an ordinary draw stays a few instructions inside the process's loop.
  [[gnu::noinline]] std::uint64_t pinned_bits() { return detail::bits_of(unpin(true), mixed()); }
  [[gnu::noinline]] double pinned_uniform() { return detail::uniform_of(unpin(true)); }

  double unpin(bool as_uniform = false) {
    const double z = pins_.front().z;
    if (as_uniform && detail::is_coarse_as_uniform(z)) script_->coarse = true;
    pins_ = pins_.subspan(1);
    aim_at_next_pin();
    return z;
  }
  void aim_at_next_pin() {
    if (!pins_.empty())
      next_pinned_ = key_ + (static_cast<std::uint64_t>(pins_.front().position) + 1) * increment;
  }

  [[nodiscard]] constexpr bool draws_as_before() const { return script_ != nullptr && script_->box_muller; }
  [[nodiscard]] bool watched() const { return script_ != nullptr && script_->watches; }

  detail::Deviate deviate() {
    return advance() ? detail::Deviate::of_normal(unpin()) : detail::Deviate::of_bits(mixed());
  }
  detail::Deviate declared(std::span<const double> weights) {
    const double least = std::ranges::max(weights) / detail::rare_odds;
    for (const double weight : weights) had_rare_outcome_ |= weight > 0 && weight < least;
    const detail::Deviate fair = deviate();
    return watched() ? script_->steer(weights, drawn() - 1, fair) : fair;
  }

  std::uint64_t key_;
  std::uint64_t counter_;
  std::uint64_t next_pinned_;  ///< the counter at the next pin; one that has passed if there is none
  std::span<const detail::Pin> pins_;
  detail::Script* script_ = nullptr;
  bool had_rare_outcome_ = false;
};

}  // namespace morantail
