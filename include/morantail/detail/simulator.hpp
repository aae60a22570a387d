#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "morantail/process.hpp"

/// Not part of the API. These are the loops that are compiled together with a process, so that a step makes
/// no virtual call; everything above them sees only `Simulator`.
namespace morantail::detail {

using Keys = std::vector<std::uint64_t>;

/// What can be seen of a state from outside.
struct Sight {
  double score = 0;
  std::int64_t guide = 0;
  bool stopped = false;
};

/// A part of a history to simulate.
struct Leg {
  int from = 0;        ///< the rows before this are those of the kept history
  int known = 0;       ///< rows from here on are drawn as they are needed
  int limit = 0;       ///< the most rows
  bool keep = false;   ///< the new history replaces the kept one
  bool watch = false;  ///< fills `sights`, lengthens the keys as needed, and heeds the members below
  bool guided = false;
  double ceiling = std::numeric_limits<double>::infinity();                 ///< a higher score ends the leg
  const std::function<std::uint64_t(int row, Row& fresh)>* draw = nullptr;  ///< in place of a fair draw
};

struct LegEnd {
  int rows = 0;
  bool stopped = false;
  std::uint64_t recorded = 0;  ///< the sum that the process's recorder has kept, if it has one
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

  virtual LegEnd run(Keys& keys, const Leg& leg, Row& fresh) = 0;

  /// The scout uses the kept states as a pool instead. Place 0 holds the start, and the pool grows as needed.
  virtual void copy(int /*from*/, int /*to*/) {}
  virtual Sight step(int /*place*/, std::uint64_t /*key*/) { return {}; }

  std::vector<Sight> sights{{}};  ///< entry t is after t steps of the last leg that was watched
  std::int64_t generations = 0;
  /// A stand-in for CPU time that is the same on every machine, so that the tuner may read it.
  std::int64_t effort = 0;
  /// Called every few thousand steps, even within one history. It may throw, to abandon the simulator.
  std::function<void()> poll = [] {};

 protected:
  void poll_at(std::int64_t spent) {
    if (spent < next_poll_) [[likely]]
      return;
    next_poll_ = spent + effort_between_polls;
    poll();
  }

 private:
  static constexpr int effort_between_polls = 4096;  // some 50 µs of our own models
  std::int64_t next_poll_ = 0;
};

struct SimulatorFactory {
  /// The simulator keeps the state of every 2^`stride_bits`-th time, and must not outlive the factory.
  std::function<std::unique_ptr<Simulator>(int stride_bits)> make{};
  bool scored = false;
  bool guided = false;
  int size = 0;  ///< of a function; 0 for a process
};

template <class P>
concept Scored = requires(const P& process, const typename P::State& state) {
  { process.score(state) } -> std::same_as<Score>;
};

template <class P>
concept Guided = requires(const P& process, const typename P::State& state) {
  { process.guide(state) } -> std::same_as<Guide>;
};

template <Process P>
class SimulatorOf final : public Simulator {
 public:
  SimulatorOf(const P& process, int stride_bits)
      : process_(process), stride_bits_(stride_bits), state_(process.start()), kept_{Kept{state_}} {
    look(state_, false, true, sights[0]);
  }

  LegEnd run(Keys& keys, const Leg& leg, Row& fresh) override {
    if constexpr (!Scored<P>) {
      if (!leg.watch) return run_leg<false>(keys, leg, fresh);
    }
    return run_leg<true>(keys, leg, fresh);
  }

  void copy(int from, int to) override {
    make_room(to);
    kept_[to] = kept_[from];
  }

  Sight step(int place, std::uint64_t key) override {
    Row row(key);
    ++generations;
    poll_at(effort += effort_of(kept_[place].state));
    const bool stopped = process_.step(kept_[place].state, row);
    Sight sight;
    look(kept_[place].state, stopped, true, sight);
    return sight;
  }

 private:
  using State = typename P::State;
  /// Such a state is stepped in a local copy. Any other is stepped in `state_`, whose storage is reused.
  static constexpr bool fits_registers = std::is_trivially_copyable_v<State> && sizeof(State) <= 64;

  template <bool watch>
  LegEnd run_leg(Keys& keys, const Leg leg, Row& fresh) {
    const int between = (1 << stride_bits_) - 1;
    const int first = leg.from & ~between;
    if (!watch && leg.keep) make_room(leg.limit >> stride_bits_);
    std::conditional_t<fits_registers, State, State&> state = state_ = kept_[first >> stride_bits_].state;
    std::int64_t spent = effort;
    bool stopped = false;
    int t = first;
    for (int room = t; t < leg.limit;) {
      if (watch && t == room) room = make_room_for_rows(keys, t);
      if (t >= leg.known) keys[t] = watch && leg.draw != nullptr ? (*leg.draw)(t, fresh) : fresh.bits();
      Row row(keys[t++]);
      poll_at(spent += effort_of(state));
      stopped = process_.step(state, row);
      if constexpr (watch) look(state, stopped, leg.guided, sights[t]);
      if (stopped || (watch && Scored<P> && !(sights[t].score <= leg.ceiling))) break;
      if (leg.keep && (t & between) == 0) {
        if constexpr (watch) make_room(t >> stride_bits_);
        kept_[t >> stride_bits_].state = state;
      }
    }
    generations += t - first;
    effort = spent;
    return {t, stopped, recorded(state)};
  }

  void make_room(std::size_t place) {
    if (kept_.size() <= place) grow(place + 1);
  }

  /// Apart, so that the test above is inlined in the step loop. It copies, since GCC 12 sees a read out of
  /// bounds where a temporary small_vector is moved.
  [[gnu::noinline]] void grow(std::size_t size) { kept_.resize(size, Kept{state_}); }

  /// Returns the first row for which there is none.
  int make_room_for_rows(Keys& keys, std::size_t row) {
    if (keys.size() <= row) keys.resize(2 * row + 1);
    if (sights.size() <= row + 1) sights.resize(2 * row + 2);
    return static_cast<int>(std::min(keys.size(), sights.size() - 1));
  }

  /// Member by member: a copy of a whole sight that was just written would cost more than a simple step.
  void look([[maybe_unused]] const State& state, bool stopped, [[maybe_unused]] bool guided,
            Sight& sight) const {
    sight.stopped = stopped;
    if constexpr (Scored<P>) sight.score = process_.score(state).value;
    if constexpr (Guided<P>) sight.guide = guided && !stopped ? process_.guide(state).value : 0;
  }

  [[nodiscard]] static int effort_of([[maybe_unused]] const State& state) {
    if constexpr (requires { P::morantail_effort(state); }) return P::morantail_effort(state);
    return 2;
  }

  [[nodiscard]] static std::uint64_t recorded([[maybe_unused]] const State& state) {
    if constexpr (requires { P::morantail_recorded(state); }) return P::morantail_recorded(state);
    return 0;
  }

  const P& process_;
  int stride_bits_;
  State state_;
  /// Each in a struct, or a state that is a bool would be packed.
  struct Kept {
    State state;
  };
  std::vector<Kept> kept_;
};

/// Each number is the first of a row. The whole history is one step, whose sight is the first.
template <Function F>
class EvaluatorOf final : public Simulator {
 public:
  explicit EvaluatorOf(const F& function) : function_(function), xi_(function.size()) {}

  LegEnd run(Keys& keys, const Leg& leg, Row& fresh) override {
    const auto size = static_cast<int>(xi_.size());
    keys.resize(size);
    for (int i = leg.known; i < size; ++i) keys[i] = fresh.bits();
    // A trial differs from the kept history only up to its limit, and so did the last one.
    const std::pair<int, int> changed =
        leg.keep || leg.known == 0 ? std::pair(0, size) : std::pair(leg.from, leg.limit);
    for (const auto& [first, end] : {std::exchange(changed_, changed), changed}) {
      for (int i = first; i < end; ++i) xi_[i] = Row(keys[i]).uniform();
    }
    if (leg.keep) changed_ = {};
    generations += size;
    poll_at(effort += 8 + size / 16);
    sights[0] = {function_.measure(std::span<const double>(xi_)).value, 0, true};
    return {size, true, 0};
  }

 private:
  const F& function_;
  std::vector<double> xi_;
  std::pair<int, int> changed_;
};

template <Process P>
SimulatorFactory simulators_of(P process) {
  const auto make = [shared = std::make_shared<const P>(std::move(process))](int stride_bits) {
    return std::make_unique<SimulatorOf<P>>(*shared, stride_bits);
  };
  return {make, Scored<P>, Guided<P>, 0};
}

/// A size that is not positive is passed on as −1, to be refused with the options.
template <Function F>
SimulatorFactory simulators_of(F function) requires(!Process<F>) {
  const auto shared = std::make_shared<const F>(std::move(function));
  const int size = shared->size();
  const auto make = [shared](int /*stride_bits*/) { return std::make_unique<EvaluatorOf<F>>(*shared); };
  return {make, true, false, size > 0 ? size : -1};
}

}  // namespace morantail::detail
