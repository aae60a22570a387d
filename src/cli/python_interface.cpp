// Not part of the API. The Python package loads the library and hands it a process as C functions.
// tools/morantail/_library.py is the other side; a change to `Request` or `Draws` needs a new number in the
// name of the entry point.
#include <array>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "cli/program.hpp"
#include "cli/progress.hpp"
#include "config/configuration.hpp"
#include "morantail/morantail.hpp"
#include "run/signals.hpp"

namespace morantail::cli {
namespace {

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
  Row* row = nullptr;
};

/// Returns 0 if the user's code has raised an exception, and 2 if the process has stopped.
using Callback = int (*)(double* numbers, Draws* row, double* value);

struct Request {
  const char* name;  ///< Python completes it when it hears of the output, which may hold an older one
  const char* settings;
  std::size_t settings_length;
  const char* output;
  const char* default_output;  ///< for where neither `output` nor the settings name one
  int overwrite;
  const double* replay;  ///< null for a run, or else the value of a history in the file `output`
  int size;              ///< of the state, or of a function's numbers
  const double* start;
  Callback step;  ///< null for a function; its value is the new state's score
  Callback score;
  Callback guide;
  const char* raised;  ///< the exception of the callback that has just failed, as text
  void (*hear)(const char* event);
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

template <class Numbers, bool scored>
struct PythonProcess {
  struct State {
    mutable Numbers numbers{};  ///< a callback that only reads them has the same type as one that writes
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

struct PythonFunction {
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

template <class Numbers>
void serve_process(const Request& request, const Console& console) {
  if (request.score != nullptr) return serve(PythonProcess<Numbers, true>{&request}, request, console);
  serve(PythonProcess<Numbers, false>{&request}, request, console);
}

/// States are copied at every step, and a small one is copied fastest in place.
void serve_any(const Request& request, const Console& console) {
  if (request.step == nullptr) return serve(PythonFunction{&request}, request, console);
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

}  // namespace
}  // namespace morantail::cli

/// Gives the program's exit status.
extern "C" int morantail_python_2(const void* address) {
  using namespace morantail::cli;
  const auto& request = *static_cast<const Request*>(address);
  std::ostringstream unread;
  const Console console(unread, unread, false,
                        [&](const std::string& event) { request.hear(event.c_str()); });
  return static_cast<int>(reporting_failure([&] { return answer(request, console); }, console));
}
