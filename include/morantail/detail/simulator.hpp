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

/// Not part of the API. These are the loops that are compiled together with a process; everything above them
/// sees only a `Stepper`, a `Pool`, or a function's `measure`.
namespace morantail::detail {

using Keys = std::vector<std::uint64_t>;

/// The random input of a history, ξ: a key for each row, and the pins in the order of their rows and
/// positions.
struct Xi {
  Keys keys{};
  std::vector<Pin> pins{};

  bool operator==(const Xi&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.keys, self.pins); }
};

/// Calls `use(Row&)` for each row in turn.
void for_each_row(const Xi& xi, const auto& use, bool box_muller = false) {
  Script script;
  script.box_muller = box_muller;
  auto pin = xi.pins.begin();
  for (int t = 0; t < std::ssize(xi.keys); ++t) {
    const auto first = pin;
    while (pin != xi.pins.end() && pin->row == t) ++pin;
    Row row(xi.keys[t], {first, pin}, script);
    use(row);
  }
}

/// One of a function's numbers, each of which is the first of a row.
inline double draw_number(Numbers law, Row& row) {
  return law == Numbers::uniform ? row.uniform() : law == Numbers::normal ? row.normal() : row.exponential();
}

/// What can be seen of a state from outside.
struct Sight {
  double score = 0;
  std::int64_t guide = 0;
  bool stopped = false;
};

/// Makes the rows of a leg that has pins, or whose draws are steered or watched.
struct Prompter : Script {
  /// For a new row it also draws the key.
  virtual Row row(int t, std::uint64_t& key, bool is_new, Row& fresh) = 0;
  virtual void passed(int t) = 0;
};

/// A part of a history to simulate.
struct Leg {
  int from = 0;        ///< the rows before this are those of the kept history
  int known = 0;       ///< rows from here on are drawn as they are needed
  int limit = 0;       ///< the most rows
  bool keep = false;   ///< the new history replaces the kept one
  bool watch = false;  ///< fills `sights`, lengthens the keys as needed, and heeds the members below
  bool guided = false;
  double ceiling = std::numeric_limits<double>::infinity();  ///< a higher score ends the leg
  Prompter* prompter = nullptr;
};

struct LegEnd {
  int rows = 0;
  bool stopped = false;
  std::uint64_t recorded = 0;  ///< the sum that the process's recorder has kept, if it has one
};

/// What a simulation has cost, and how it has drawn.
class Meter {
 public:
  std::int64_t generations = 0;
  /// A stand-in for CPU time that is the same on every machine, so that the tuner may read it.
  std::int64_t effort = 0;
  std::int64_t drawn = 0;  ///< numbers, in legs that were watched
  int widest = 0;          ///< the most of them in one row
  bool declares = false;   ///< some declared draw could have had a rare outcome

  /// Called every few thousand steps, even within one history. It may throw, to abandon the simulation.
  std::function<void()> poll = [] {};
  int effort_between_polls = 4096;  // some 50 µs of our own models

  void poll_at(std::int64_t spent) {
    if (spent < next_poll_) [[likely]]
      return;
    next_poll_ = spent + effort_between_polls;
    poll();
  }

 private:
  std::int64_t next_poll_ = 0;
};

/// The base of the two ways to run a process.
struct Simulator : Meter {
  Simulator() = default;
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  Simulator(Simulator&&) = delete;
  Simulator& operator=(Simulator&&) = delete;
  virtual ~Simulator() = default;
};

/// Runs one history, and keeps its states so that it can go on from any time.
struct Stepper : Simulator {
  virtual LegEnd run(Keys& keys, const Leg& leg, Row& fresh) = 0;
  std::vector<Sight> sights{{}};  ///< entry t is after t steps of the last leg that was watched
};

/// Holds the states of many histories, for the scouts. Place 0 has the start, and the pool grows as needed.
struct Pool : Simulator {
  virtual void copy(int from, int to) = 0;
  virtual Sight step(int place, Row& row) = 0;
  Sight start;
};

/// A process has a stepper and a pool, which must not outlive the factory. A function has `measure`.
struct SimulatorFactory {
  /// It keeps the state of every 2^`stride_bits`-th time.
  std::function<std::unique_ptr<Stepper>(int stride_bits)> stepper{};
  std::function<std::unique_ptr<Pool>()> pool{};
  std::function<double(std::span<const double>)> measure{};
  bool scored = false;
  bool guided = false;
  int size = 0;  ///< of a function
  Numbers numbers = Numbers::uniform;
  bool slow = false;        ///< a step or a call may take seconds, so each is followed by a poll
  bool box_muller = false;  ///< as in Script

  [[nodiscard]] bool is_function() const { return measure != nullptr; }
  [[nodiscard]] bool empty() const { return !stepper && !measure; }
  void attach(Meter& meter, std::function<void()> poll) const {
    meter.poll = std::move(poll);
    if (slow) meter.effort_between_polls = 0;
  }
};

template <class P>
concept Scored = requires(const P& process, const typename P::State& state) {
  { process.score(state) } -> std::same_as<Score>;
};

template <class P>
concept Guided = requires(const P& process, const typename P::State& state) {
  { process.guide(state) } -> std::same_as<Guide>;
};

/// Member by member: a copy of a whole sight that was just written would cost more than a simple step.
template <Process P>
void look([[maybe_unused]] const P& process, [[maybe_unused]] const typename P::State& state, bool stopped,
          [[maybe_unused]] bool guided, Sight& sight) {
  sight.stopped = stopped;
  if constexpr (Scored<P>) sight.score = process.score(state).value;
  if constexpr (Guided<P>) sight.guide = guided && !stopped ? process.guide(state).value : 0;
}

template <Process P>
int effort_of([[maybe_unused]] const typename P::State& state) {
  if constexpr (requires { P::morantail_effort(state); }) return P::morantail_effort(state);
  return 2;
}

/// States by their place.
template <class State>
class Shelf {
 public:
  explicit Shelf(const State& first) : places_{Place{first}} {}
  State& operator[](std::size_t place) { return places_[place].state; }
  void make_room(std::size_t place) {
    if (places_.size() <= place) grow(place + 1);
  }

 private:
  /// Apart, so that the test above is inlined in the step loop. It copies, since GCC 12 sees a read out of
  /// bounds where a temporary small_vector is moved.
  [[gnu::noinline]] void grow(std::size_t size) { places_.resize(size, Place{places_[0].state}); }

  /// A struct, or a state that is a bool would be packed.
  struct Place {
    State state;
  };
  std::vector<Place> places_;
};

template <Process P>
class StepperOf final : public Stepper {
 public:
  StepperOf(const P& process, int stride_bits)
      : process_(process), stride_bits_(stride_bits), state_(process.start()), kept_(state_) {
    look(process_, state_, false, true, sights[0]);
  }

  LegEnd run(Keys& keys, const Leg& leg, Row& fresh) override {
    if constexpr (!Scored<P>) {
      if (!leg.watch) return run_leg<false, false>(keys, leg, fresh);
    }
    return leg.prompter != nullptr ? run_leg<true, true>(keys, leg, fresh)
                                   : run_leg<true, false>(keys, leg, fresh);
  }

 private:
  using State = typename P::State;
  /// Such a state is stepped in a local copy. Any other is stepped in `state_`, whose storage is reused.
  static constexpr bool fits_registers = std::is_trivially_copyable_v<State> && sizeof(State) <= 64;

  template <bool watch, bool prompted>
  LegEnd run_leg(Keys& keys, const Leg leg, Row& fresh) {
    const int between = (1 << stride_bits_) - 1;
    const int first = leg.from & ~between;
    if (!watch && leg.keep) kept_.make_room(leg.limit >> stride_bits_);
    std::conditional_t<fits_registers, State, State&> state = state_ = kept_[first >> stride_bits_];
    std::int64_t spent = effort;
    std::int64_t numbers = 0;
    int most = 0;
    bool stopped = false;
    int t = first;
    for (int room = t; t < leg.limit;) {
      if (watch && t == room) room = make_room_for_rows(keys, t);
      if (!prompted && t >= leg.known) keys[t] = fresh.bits();
      Row row = prompted ? leg.prompter->row(t, keys[t], t >= leg.known, fresh) : Row(keys[t]);
      poll_at(spent += effort_of<P>(state));
      stopped = process_.step(state, row);
      if (row.had_rare_outcome()) declares = true;
      if constexpr (prompted) leg.prompter->passed(t);
      ++t;
      if constexpr (watch) {
        look(process_, state, stopped, leg.guided, sights[t]);
        numbers += row.drawn();
        most = std::max(most, row.drawn());
      }
      if (stopped || (watch && Scored<P> && !(sights[t].score <= leg.ceiling))) break;
      if (leg.keep && (t & between) == 0) {
        if constexpr (watch) kept_.make_room(t >> stride_bits_);
        kept_[t >> stride_bits_] = state;
      }
    }
    generations += t - first;
    effort = spent;
    if constexpr (watch) drawn += numbers, widest = std::max(widest, most);
    return {t, stopped, recorded(state)};
  }

  /// Returns the first row for which there is none.
  int make_room_for_rows(Keys& keys, std::size_t row) {
    if (keys.size() <= row) keys.resize(2 * row + 1);
    if (sights.size() <= row + 1) sights.resize(2 * row + 2);
    return static_cast<int>(std::min(keys.size(), sights.size() - 1));
  }

  [[nodiscard]] static std::uint64_t recorded([[maybe_unused]] const State& state) {
    if constexpr (requires { P::morantail_recorded(state); }) return P::morantail_recorded(state);
    return 0;
  }

  const P& process_;
  int stride_bits_;
  State state_;
  Shelf<State> kept_;
};

template <Process P>
class PoolOf final : public Pool {
 public:
  explicit PoolOf(const P& process) : process_(process), states_(process.start()) {
    look(process_, states_[0], false, true, start);
  }

  void copy(int from, int to) override {
    states_.make_room(to);
    states_[to] = states_[from];
  }

  Sight step(int place, Row& row) override {
    ++generations;
    poll_at(effort += effort_of<P>(states_[place]));
    const bool stopped = process_.step(states_[place], row);
    Sight sight;
    look(process_, states_[place], stopped, true, sight);
    return sight;
  }

 private:
  const P& process_;
  Shelf<typename P::State> states_;
};

template <Process P>
SimulatorFactory simulators_of(P process) {
  const auto shared = std::make_shared<const P>(std::move(process));
  return {
      .stepper = [shared](int stride_bits) { return std::make_unique<StepperOf<P>>(*shared, stride_bits); },
      .pool = [shared] { return std::make_unique<PoolOf<P>>(*shared); },
      .scored = Scored<P>,
      .guided = Guided<P>};
}

template <Function F>
SimulatorFactory simulators_of(F function) requires(!Process<F>) {
  const auto shared = std::make_shared<const F>(std::move(function));
  SimulatorFactory made{.measure = [shared](std::span<const double> xi) { return shared->measure(xi).value; },
                        .scored = true,
                        .size = static_cast<int>(shared->size())};
  if constexpr (requires {
                  made.numbers = shared->numbers;
                  requires std::is_enum_v<decltype(shared->numbers)>;
                })
    made.numbers = shared->numbers;
  return made;
}

}  // namespace morantail::detail
