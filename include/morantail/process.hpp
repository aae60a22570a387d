#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <type_traits>

#include "morantail/row.hpp"

/// What a user writes: a process that is stepped, or a function that is evaluated.
namespace morantail {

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

/// The law of a function's numbers. The tails of normal and exponential ones don't end, while a uniform one
/// comes no closer to 1 than 1e-16.
enum class Numbers { uniform, normal, exponential };

/// A pure function of `size()` independent numbers. They are uniform between 0 and 1, unless it has a member
/// such as `static constexpr auto numbers = Numbers::normal`.
template <class F>
concept Function = requires(const F& function, std::span<const double> xi) {
  { function.size() } -> std::convertible_to<int>;
  { function.measure(xi) } -> std::same_as<Score>;
};

}  // namespace morantail
