#pragma once

#include <concepts>
#include <cstdint>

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

 private:
  std::uint64_t counter_;
};

/// A random process that stops at some time T = 1, 2, …
///
/// `start()` gives the state at time 0. `step(state, row)` advances it by one unit of time and returns true
/// if the process has now stopped. Both must be pure: all randomness comes from the row, and all memory, the
/// time included if it matters, lives in the state.
template <class P>
concept Process = std::copyable<typename P::State> &&
    requires(const P& process, typename P::State& state, Row& row) {
  { process.start() } -> std::same_as<typename P::State>;
  { process.step(state, row) } -> std::same_as<bool>;
};

}  // namespace morantail
