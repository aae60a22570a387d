#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "morantail/process.hpp"

/// Not part of the API. This is the one loop that is compiled together with a process, so that a step makes
/// no virtual call; everything above it sees only `Simulator`.
namespace morantail::detail {

/// How a history ended.
struct Fate {
  int time = 0;                 ///< T, or one more than the number of rows if it has not stopped
  std::uint64_t offspring = 0;  ///< the sum of U, for the Moran kernels
};

/// Runs one history, and keeps its states so that it can go on from any time.
class Simulator {
 public:
  Simulator() = default;
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  Simulator(Simulator&&) = delete;
  Simulator& operator=(Simulator&&) = delete;
  virtual ~Simulator() = default;

  /// Simulates `rows` until the process stops or they run out. The first `from` rows must be those of the
  /// kept history. Rows from `known` on are drawn from `fresh` as they are needed. With `keep`, the new
  /// history replaces the kept one.
  virtual Fate run(std::span<std::uint64_t> rows, int from, int known, Row& fresh, bool keep) = 0;

  std::int64_t generations = 0;
  /// A stand-in for CPU time that is the same on every machine, so that the tuner may read it.
  std::int64_t effort = 0;
  /// Called every few thousand steps, even within one history. It may throw, to abandon the simulator.
  std::function<void()> poll = [] {};
};

/// Makes a simulator for up to `t_max` rows that keeps the state of every 2^`stride_bits`-th time.
using SimulatorFactory = std::function<std::unique_ptr<Simulator>(int t_max, int stride_bits)>;

template <Process P>
class SimulatorOf final : public Simulator {
 public:
  SimulatorOf(const P& process, int t_max, int stride_bits)
      : process_(process),
        stride_bits_(stride_bits),
        state_(process.start()),
        kept_(static_cast<std::size_t>(t_max >> stride_bits) + 1, state_) {}

  Fate run(std::span<std::uint64_t> rows, int from, int known, Row& fresh, bool keep) override {
    const auto limit = static_cast<int>(rows.size());
    const int between = (1 << stride_bits_) - 1;
    const int first = from & ~between;
    state_ = kept_[first >> stride_bits_];
    std::int64_t spent = effort;
    bool stopped = false;
    int t = first;
    while (t < limit) {
      if (t >= known) rows[t] = fresh.bits();
      Row row(rows[t++]);
      spent += effort_of_step();
      if (spent >= next_poll_) [[unlikely]] {
        next_poll_ = spent + effort_between_polls;
        poll();
      }
      stopped = process_.step(state_, row);
      if (stopped) break;
      if (keep && (t & between) == 0) kept_[t >> stride_bits_] = state_;
    }
    generations += t - first;
    effort = spent;
    return {stopped ? t : limit + 1, offspring()};
  }

 private:
  static constexpr int effort_between_polls = 4096;

  [[nodiscard]] int effort_of_step() const {
    if constexpr (requires { P::morantail_effort(state_); }) return P::morantail_effort(state_);
    return 2;
  }

  [[nodiscard]] std::uint64_t offspring() const {
    if constexpr (requires { P::morantail_offspring(state_); }) return P::morantail_offspring(state_);
    return 0;
  }

  const P& process_;
  int stride_bits_;
  std::int64_t next_poll_ = 0;
  typename P::State state_;
  std::vector<typename P::State> kept_;
};

/// The factory holds the process, and must outlive its simulators.
template <Process P>
SimulatorFactory simulators_of(P process) {
  return [shared = std::make_shared<const P>(std::move(process))](int t_max, int stride_bits) {
    return std::make_unique<SimulatorOf<P>>(*shared, t_max, stride_bits);
  };
}

}  // namespace morantail::detail
