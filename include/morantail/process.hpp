#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <numbers>
#include <span>
#include <type_traits>

/// What a user writes: a process that is stepped, or a function that is evaluated.
namespace morantail {

/// The random numbers of one step. A row is a 64-bit key that expands into as many numbers as the step asks
/// for, by the SplitMix64 generator of Steele, Lea and Flood (2014).
class Row {
 public:
  explicit constexpr Row(std::uint64_t key) : counter_(key) {}

  /// 64 random bits.
  constexpr std::uint64_t bits() {
    std::uint64_t z = counter_ += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }

  /// Uniform in [0, 1).
  constexpr double uniform() {
    return static_cast<double>(static_cast<std::int64_t>(bits() >> 11U)) * 0x1p-53;
  }

  /// Uniform in 0 … n − 1, for n ≥ 1. No value is favoured by more than n / 2^64.
  constexpr int below(int n) {
    __extension__ using Product = unsigned __int128;
    return static_cast<int>((Product{bits()} * static_cast<std::uint32_t>(n)) >> 64U);
  }

  /// Exponential with mean 1. It rises with the one number that it draws.
  double exponential() { return -std::log1p(-uniform()); }

  /// Normal with mean 0 and variance 1, from two numbers (Box and Muller).
  double normal() {
    const double radius = std::sqrt(2 * exponential());
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// With these, a row is a uniform random bit generator for the distributions of <random>.
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  constexpr result_type operator()() { return bits(); }

 private:
  std::uint64_t counter_;
};

/// The number whose law is wanted. It must be finite.
struct Score {
  template <class Number>
  constexpr Score(Number number) requires std::is_arithmetic_v<Number> : value(static_cast<double>(number)) {}

  double value;
};

/// A class of states, from 0 to 1023. The sampler learns how promising each class is.
struct Guide {
  template <std::integral Integer>
  constexpr Guide(Integer number) : value(static_cast<std::int64_t>(number)) {}

  std::int64_t value;
};

/// A random process that stops at some time T = 1, 2, …
///
/// `start()` gives the state at time 0. `step(state, row)` advances it by one unit of time and returns true
/// if the process has now stopped. Both must be pure: all randomness comes from the row, and all memory, the
/// time included if it matters, lives in the state.
///
/// With `Score score(const State&) const`, the observable is the highest score along the history instead of
/// T. `Guide guide(const State&) const` changes only the speed.
template <class P>
concept Process = std::copyable<typename P::State> &&
    requires(const P& process, typename P::State& state, Row& row) {
  { process.start() } -> std::same_as<typename P::State>;
  { process.step(state, row) } -> std::same_as<bool>;
};

/// A pure function of `size()` numbers that are uniform in [0, 1).
template <class F>
concept Function = requires(const F& function, std::span<const double> xi) {
  { function.size() } -> std::convertible_to<int>;
  { function.measure(xi) } -> std::same_as<Score>;
};

}  // namespace morantail
