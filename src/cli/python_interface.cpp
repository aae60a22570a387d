// Not part of the API. The Python package loads the library and hands it a process as C functions.
// tools/morantail/_library.py is the other side; a change to `Request` or `Draws` needs a new number in the
// name of the entry point.
#include <array>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "base/archive.hpp"
#include "cli/program.hpp"
#include "cli/progress.hpp"
#include "config/configuration.hpp"
#include "morantail/morantail.hpp"
#include "parallel/launch.hpp"
#include "parallel/team.hpp"
#include "run/signals.hpp"

namespace morantail::cli {
namespace {

/// No exception may pass through Python's frames, so Python raises its own for a −1.
std::int64_t or_refusal(const auto& draw) {
  try {
    return draw();
  } catch (const std::domain_error&) {
    return -1;
  }
}

/// A row as Python sees it: its methods, in the order of DRAWS in tools/morantail/_row.py.
struct Draws {
  std::uint64_t (*bits)(Draws*) = [](Draws* self) { return self->row->bits(); };
  double (*uniform)(Draws*) = [](Draws* self) { return self->row->uniform(); };
  double (*exponential)(Draws*) = [](Draws* self) { return self->row->exponential(); };
  double (*normal)(Draws*) = [](Draws* self) { return self->row->normal(); };
  std::int64_t (*below)(Draws*, double) = [](Draws* self, double n) -> std::int64_t {
    if (!(n >= 1 && n < 0x1p63)) return -1;
    const auto whole = static_cast<std::int64_t>(n);
    if (static_cast<double>(whole) != n) return -1;
    if (std::in_range<int>(whole)) return self->row->below(static_cast<int>(whole));
    __extension__ using Product = unsigned __int128;
    return static_cast<std::int64_t>((Product{self->row->bits()} * whole) >> 64U);
  };
  std::int64_t (*chance)(Draws*, double) = [](Draws* self, double p) {
    return or_refusal([&] { return self->row->chance(p) ? 1 : 0; });
  };
  std::int64_t (*poisson)(Draws*, double) = [](Draws* self, double mean) {
    return or_refusal([&] { return self->row->poisson(mean); });
  };
  std::int64_t (*choice)(Draws*, const double*, std::size_t) = [](Draws* self, const double* weights,
                                                                  std::size_t count) {
    return or_refusal([&] { return self->row->choice(std::span(weights, count)); });
  };
  Row* row = nullptr;
};

/// Returns 0 if the user's code has raised an exception, and 2 if the process has stopped.
using Callback = int (*)(double* numbers, Draws* row, double* value);

using Hear = void (*)(const char* event);

struct Request {
  const char* name;  ///< Python completes it when it hears of the output, which may hold an older one
  const char* settings;
  std::size_t settings_length;
  const char* output;
  const char* default_output;  ///< for where neither `output` nor the settings name one
  int overwrite;
  int slow;              ///< the code is not compiled
  const double* replay;  ///< null for a run, or else the value of a history in the file `output`
  int size;              ///< of the state, or of a function's numbers
  Numbers numbers;       ///< the law of a function's
  const double* start;
  Callback step;  ///< null for a function; its value is the new state's score
  Callback score;
  Callback guide;
  const char* raised;  ///< the exception of the callback that has just failed, as text
  Hear hear;
  void (*keep)(const double* numbers);  ///< takes a replayed history, `size` numbers at a time
};

/// Python's exception follows this in the text of ours, and so travels from any rank to all others.
constexpr std::string_view raised_mark = "\x01Python raised ";

[[noreturn, gnu::noinline]] void pass_on(const Request& request) {
  throw std::runtime_error(std::string(raised_mark) + request.raised);
}

bool call(const Request& request, Callback callback, double* numbers, double& value, Draws* row = nullptr) {
  const int status = callback(numbers, row, &value);
  if (status == 0) pass_on(request);
  return status == 2;
}

template <class Storage, bool scored>
struct PythonProcess {
  struct State {
    mutable Storage numbers{};  ///< a callback that only reads them has the same type as one that writes
    double score = 0;           ///< comes with the step, which saves a call
  };
  const Request* request;
  mutable Draws draws{};

  [[nodiscard]] State start() const {
    State state;
    if constexpr (requires { state.numbers.resize(0); }) state.numbers.resize(request->size);
    std::copy_n(request->start, request->size, state.numbers.begin());
    if (scored) call(*request, request->score, state.numbers.data(), state.score);
    return state;
  }

  bool step(State& state, Row& row) const {
    draws.row = &row;
    return call(*request, request->step, state.numbers.data(), state.score, &draws);
  }

  [[nodiscard]] Score score(const State& state) const requires scored { return state.score; }

  [[nodiscard]] Guide guide(const State& state) const {
    double value = 0;
    if (request->guide != nullptr) call(*request, request->guide, state.numbers.data(), value);
    return static_cast<std::int64_t>(value);
  }
};

template <Numbers law>
struct PythonFunction {
  static constexpr Numbers numbers = law;
  const Request* request;
  mutable std::vector<double> copy{};  ///< so that the function may sort or change its numbers

  [[nodiscard]] int size() const { return request->size; }

  [[nodiscard]] Score measure(std::span<const double> xi) const {
    copy.assign(xi.begin(), xi.end());
    double value = 0;
    call(*request, request->score, copy.data(), value);
    return value;
  }
};

void run_for_python(detail::SimulatorFactory simulators, const Request& request, const Console& console) {
  simulators.guided = request.guide != nullptr;
  simulators.slow = request.slow != 0;
  Options options{.output = request.output,
                  .settings = {request.settings, request.settings_length},
                  .overwrite = request.overwrite != 0};
  const Settings settings =
      parse_process_configuration(options.settings, request.name).tasks.front().settings;
  if (options.output.empty()) options.output = settings.output.path.value_or(request.default_output);
  console.tell("output", options.output);
  options.name = request.name;
  ProgressDisplay display(console, "");
  display.aim_at(settings.stop.precision);
  options.log = [&](const std::string& message) { display.say(message); };
  options.progress = [&](std::string_view stage, double precision) {
    display.update({.status = stage == "tuning" ? Status::tuning : Status::sampling, .precision = precision});
  };
  const Distribution found = detail::run(simulators, options, nullptr);
  if (!found.converged)
    console.tell(found.finished ? "unconverged" : "stopped", options.output, StopSignals::received() ? 1 : 0);
}

template <class P>
void serve(const P& process, const Request& request, const Console& console) {
  if (request.replay == nullptr) return run_for_python(detail::simulators_of(process), request, console);
  const auto history = replay(process, request.output, *request.replay);
  if constexpr (Process<P>) {
    for (const auto& state : history) request.keep(state.numbers.data());
  } else {
    request.keep(history.data());
  }
}

template <class Storage>
void serve_process(const Request& request, const Console& console) {
  if (request.score != nullptr) return serve(PythonProcess<Storage, true>{&request}, request, console);
  serve(PythonProcess<Storage, false>{&request}, request, console);
}

/// States are copied at every step, and a small one is copied fastest in place.
void serve_any(const Request& request, const Console& console) {
  if (request.numbers == Numbers::normal)
    return serve(PythonFunction<Numbers::normal>{&request}, request, console);
  if (request.numbers == Numbers::exponential)
    return serve(PythonFunction<Numbers::exponential>{&request}, request, console);
  if (request.step == nullptr) return serve(PythonFunction<Numbers::uniform>{&request}, request, console);
  if (request.size <= 1) return serve_process<std::array<double, 1>>(request, console);
  if (request.size <= 7) return serve_process<std::array<double, 7>>(request, console);
  serve_process<std::vector<double>>(request, console);
}

Exit answer(const Request& request, const Console& console) {
  try {
    serve_any(request, console);
    return Exit::success;
  } catch (const std::runtime_error& error) {
    const std::string_view text = error.what();
    const std::size_t mark = text.find(raised_mark);
    if (mark == std::string_view::npos) throw;
    console.tell("raised", text.substr(mark + raised_mark.size()));
    return Exit::failure;
  }
}

/// Gives the program's exit status.
int heard_by(Hear hear, const std::function<Exit(const Console&)>& action) {
  std::ostringstream unread;
  const Console console(unread, unread, false, [&](const std::string& event) { hear(event.c_str()); });
  return static_cast<int>(reporting_failure([&] { return action(console); }, console));
}

std::vector<Bytes> from_every_rank(const Team& team, const Bytes& own) {
  if (team.rank() > 0) {
    team.send(0, own);
    return unpack<std::vector<Bytes>>(team.receive(0));
  }
  std::vector<Bytes> parts{own};
  for (int rank = 1; rank < team.size(); ++rank) parts.push_back(team.receive(rank));
  const Bytes all = pack(parts);
  for (int rank = 1; rank < team.size(); ++rank) team.send(rank, all);
  return parts;
}

}  // namespace

extern "C" int morantail_python_3(const void* address) {
  const auto& request = *static_cast<const Request*>(address);
  return heard_by(request.hear, [&](const Console& console) { return answer(request, console); });
}

// The other two are for a script that a launcher has started, whose own processes are the ranks.

/// The program. `words` ends with a null.
extern "C" int morantail_python_command(const char* const* words, Hear hear) {
  std::vector<std::string> all;
  while (*words != nullptr) all.emplace_back(*words++);
  return heard_by(hear, [&](const Console& console) { return run_program(all, console); });
}

/// Gives `take` the bytes of each rank in turn, and returns this one's rank.
extern "C" int morantail_python_gather(const void* bytes, std::size_t length,
                                       void (*take)(const void* bytes, std::size_t length), Hear hear) {
  int rank = 0;
  heard_by(hear, [&](const Console& /*console*/) {
    static const MpiScope mpi;  // MPI can be started only once, so it stays until the script ends
    const Team team(nullptr);
    rank = team.rank();
    const auto* first = static_cast<const Bytes::value_type*>(bytes);
    for (const Bytes& part : from_every_rank(team, Bytes(first, first + length)))
      take(part.data(), part.size());
    return Exit::success;
  });
  return rank;
}

}  // namespace morantail::cli
