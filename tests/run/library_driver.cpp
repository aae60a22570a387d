// library_driver PROCESS OUTPUT SETTINGS [FLAG...] calls the library, for end_to_end/test_library.py.
//
// Every rank writes what the call gave it to rank_R.txt, a line a value. The flags:
//   overwrite  sets Options::overwrite
//   unnamed    leaves Options::name empty
//   name=NAME  sets Options::name
//   mpich      first lets a stand-in for MPICH handle USR1, and fails unless that gets the signal too
//   host       first handles USR1 itself
//   progress   prints what Options::progress is told
//   tuning     stops by a signal soon after that stage has begun; so does `sampling`
//   twice      makes the call two times
//   split      starts MPI here, and runs even and odd ranks apart, into 0_OUTPUT and 1_OUTPUT
//
// library_driver PROCESS FILE replay VALUE... prints a line a stored history: its states, or its numbers.

#include <algorithm>
#include <chrono>
#include <csignal>
#include <fstream>
#include <functional>
#include <iomanip>
#include <iostream>
#include <morantail/mpi.hpp>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "scores.hpp"

void start_like_mpich();
bool mpich_was_signalled();

namespace {

using morantail::Row;

int world_rank() {
  int started = 0;
  int rank = 0;
  MPI_Initialized(&started);
  if (started != 0) MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

/// A fair walk from 3 until it reaches 0 or 6.
struct Ruin {
  using State = int;
  [[nodiscard]] State start() const { return 3; }
  bool step(State& held, Row& row) const {
    held += 2 * row.below(2) - 1;
    return held == 0 || held == 6;
  }
};

/// Rolls a 30-sided die until a face repeats, which takes 2 to 31 rolls. The state owns memory.
struct Birthday {
  using State = std::vector<int>;
  [[nodiscard]] State start() const { return {}; }
  bool step(State& seen, Row& row) const {
    seen.push_back(row.below(30));
    return std::count(seen.begin(), seen.end(), seen.back()) > 1;
  }
};

/// Release 1.0 gave these names no meaning.
struct OwnNames : Ruin {
  [[nodiscard]] int score(const State& held) const { return held; }
  [[nodiscard]] int guide(const State& held) const { return -held; }
};

struct Endless : Ruin {
  bool step(State& /*held*/, Row& /*row*/) const { return false; }
};

struct Slow : Ruin {
  bool step(State& held, Row& row) const {
    static const std::ofstream announcement("stepping");
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return Ruin::step(held, row);
  }
};

/// Draws from a generator of its own.
struct Impure : Ruin {
  bool step(State& held, Row& /*row*/) const {
    static Row own(1);
    return Ruin::step(held, own);
  }
};

/// Fails on one rank, once the run is under way.
struct Throwing : Ruin {
  int rank = 0;
  bool step(State& held, Row& row) const {
    static int steps = 0;
    if (++steps == 1'000'000 && world_rank() == rank) throw std::domain_error("the coin fell off the table");
    return Ruin::step(held, row);
  }
};

/// Throws an int, from the one place that is named.
struct Odd {
  struct State {
    explicit State(bool fails) : fails_to_copy(fails) {}
    State(const State& other) : fails_to_copy(other.fails_to_copy) { throw_if(fails_to_copy); }
    State& operator=(const State&) = default;
    bool fails_to_copy;
  };
  static void throw_if(bool fails) {
    if (fails) throw 42;  // NOLINT(hicpp-exception-baseclass)
  }
  std::string place;
  [[nodiscard]] State start() const {
    throw_if(place == "start");
    return State(place == "copy");
  }
  bool step(State& /*state*/, Row& row) const {
    throw_if(place == "step");
    return row.below(2) == 0;
  }
};

struct Signalled : Ruin {
  bool step(State& held, Row& row) const {
    [[maybe_unused]] static const int once = std::raise(SIGUSR1);
    return Ruin::step(held, row);
  }
};

/// A walk from 1 until it reaches 0, which falls unless it is eager. Its score is its highest place.
struct Climb {
  struct State {
    int place = 1;
    bool eager = false;
  };
  [[nodiscard]] State start() const { return {}; }
  bool step(State& state, Row& row) const {
    state.place += row.uniform() < (state.eager ? 0.5 : 0.1) ? 1 : -1;
    state.eager = state.eager != (row.uniform() < 0.2);
    return state.place == 0;
  }
  [[nodiscard]] morantail::Score score(const State& state) const { return state.place; }
  [[nodiscard]] morantail::Guide guide(const State& state) const { return state.eager ? 1 : 0; }
};

/// The number of heads in 30 tosses.
struct Heads {
  [[nodiscard]] int size() const { return 30; }
  [[nodiscard]] morantail::Score measure(std::span<const double> xi) const {
    return std::ranges::count_if(xi, [](double u) { return u >= 0.5; });
  }
};

int print_replays(const std::vector<std::string>& words) try {
  for (const std::string& value : std::span(words).subspan(3)) {
    const auto print = [&](const char* name, const auto& process, auto shown) {
      if (words[0] != name) return;
      for (const auto& item : morantail::replay(process, words[1], std::stod(value)))
        std::cout << std::invoke(shown, item) << ' ';
    };
    print("heads", Heads{}, std::identity());
    print("slack", scores::Slack{}, std::identity());
    print("ruin", Ruin{}, std::identity());
    print("fuse", scores::Fuse{}, std::identity());
    print("bent_coin", scores::BentCoin{}, std::identity());
    print("chi_square", scores::ChiSquare{}, &scores::Waiting::State::sum);
    print("climb", Climb{}, [](Climb::State s) { return std::to_string(s.place) + (s.eager ? " 1" : " 0"); });
    std::cout << '\n';
  }
  return 0;
} catch (const morantail::InputError& error) {
  std::cerr << error.what() << '\n';
  return 2;
}

struct Call {
  std::string process;
  morantail::Options options;
  std::optional<MPI_Comm> communicator{};

  [[nodiscard]] morantail::Distribution operator()() const {
    if (process == "ruin") return run(Ruin{});
    if (process == "birthday") return run(Birthday{});
    if (process == "climb") return run(Climb{});
    if (process == "heads") return run(Heads{});
    if (process == "endless") return run(Endless{});
    if (process == "slow") return run(Slow{});
    if (process == "impure") return run(Impure{});
    if (process == "throws_on_0") return run(Throwing{{}, 0});
    if (process == "throws_on_1") return run(Throwing{{}, 1});
    if (process == "signalled") return run(Signalled{});
    if (process == "own_names") return run(OwnNames{});
    if (process == "count") return run(scores::Heads{});
    if (process == "debt") return run(scores::Debt{});
    if (process == "waiting") return run(scores::Waiting{});
    if (process == "chi_square") return run(scores::ChiSquare{});
    if (process == "tosses") return run(scores::Tosses{});
    if (process == "slack") return run(scores::Slack{});
    if (process == "tandem") return run(scores::Tandem{});
    if (process == "fuse") return run(scores::Fuse{});
    if (process == "bent_coin") return run(scores::BentCoin{});
    if (process == "minted_coin") return run(scores::MintedCoin{});
    if (process.starts_with("faulty_")) return run(scores::Faulty{{}, process.substr(7)});
    if (process.starts_with("odd_")) return run(Odd{process.substr(4)});
    throw std::logic_error("no process is called " + process);
  }

  template <class P>
  [[nodiscard]] morantail::Distribution run(const P& chosen) const {
    return communicator ? morantail::run(chosen, options, *communicator) : morantail::run(chosen, options);
  }
};

void write(std::ostream& out, const morantail::Distribution& found) {
  const auto lines = [&](const char* key, const auto& values) {
    for (const auto& value : values) out << key << ' ' << value << '\n';
  };
  out << std::setprecision(17) << "finished " << found.finished << "\nconverged " << found.converged
      << "\nmean " << found.mean << "\nmean_error " << found.mean_error << "\ndelta " << found.delta
      << "\ndelta_error " << found.delta_error << "\ndecay_rate " << found.decay_rate << "\nrarest_start "
      << found.rarest_start << '\n';
  lines("t", found.t);
  lines("problems", found.problems);
  lines("notes", found.notes);
  lines("log10_p", found.log10_p);
  lines("log10_p_error", found.log10_p_error);
  lines("log10_survival", found.log10_survival);
  lines("log10_survival_error", found.log10_survival_error);
  lines("log10_cdf", found.log10_cdf);
  lines("log10_cdf_error", found.log10_cdf_error);
}

/// The rank is known only after the call, which may be what starts MPI.
void call_and_record(const Call& call) {
  const auto record = [] { return std::ofstream("rank_" + std::to_string(world_rank()) + ".txt"); };
  try {
    const morantail::Distribution found = call();
    std::ofstream out = record();
    write(out, found);
  } catch (const morantail::InputError& error) {
    record() << "input_error " << error.what() << '\n';
  } catch (const std::runtime_error& error) {
    record() << "runtime_error " << error.what() << '\n';
  }
}

/// Meanwhile the program waits for any message on the same communicator, and must get only its own.
bool call_on_half(Call call) {
  MPI_Init(nullptr, nullptr);
  const int parity = world_rank() % 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, parity, 0, &half);
  int received = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, half, &request);

  call.options.output = std::to_string(parity) + "_" + call.options.output;
  call.communicator = half;
  call_and_record(call);

  const int sent = 42;
  MPI_Send(&sent, 1, MPI_INT, world_rank() / 2, 0, half);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Comm_free(&half);
  MPI_Finalize();
  return received == sent;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.at(2) == "replay") return print_replays(words);
  const auto has = [&](std::string_view flag) { return std::count(words.begin(), words.end(), flag) > 0; };
  Call call{words.at(0),
            {.name = has("unnamed") ? "" : words.at(0),
             .output = words.at(1),
             .settings = words.at(2),
             .overwrite = has("overwrite"),
             .log = [](const std::string& message) { std::cerr << message << '\n'; }}};
  if (words.back().starts_with("name=")) call.options.name = words.back().substr(5);
  if (words.at(0) == "odd_log") call.options.log = [](const std::string&) { Odd::throw_if(true); };
  if (has("progress") || has("tuning") || has("sampling")) {
    call.options.progress = [&, calls = 0](std::string_view stage, double precision) mutable {
      std::cout << stage << ' ' << precision << '\n';
      if (has(stage) && ++calls == 3) std::raise(SIGUSR1);
    };
  }
  if (has("mpich")) start_like_mpich();
  if (has("host")) std::signal(SIGUSR1, [](int /*signal*/) {});
  if (has("split")) return call_on_half(call) ? 0 : 1;
  if (has("twice")) call_and_record(call);
  call_and_record(call);
  return has("mpich") && !mpich_was_signalled() ? 1 : 0;
}
