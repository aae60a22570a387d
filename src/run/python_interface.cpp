// Not part of the API. The Python package loads the library and hands it a process as C functions, which
// Numba has compiled. tools/morantail/_library.py is the other side; a change to `Request` needs a new number
// in the names of the entry points.
#include <array>
#include <bit>
#include <stdexcept>

#include "config/configuration.hpp"
#include "morantail/morantail.hpp"

namespace morantail {
namespace {

/// Returns 0 if the user's code has raised an exception, and 2 if the process has stopped.
using Callback = int (*)(double* numbers, std::uint64_t key, double* value);

struct Request {
  const char* name;
  const char* settings;
  std::size_t settings_length;
  const char* output;
  const char* default_output;  ///< for where neither `output` nor the settings name one
  int overwrite;
  int size;  ///< of the state, or of a function's numbers
  const double* start;
  Callback step;  ///< null for a function; its value is the new state's score
  Callback score;
  Callback guide;
  void (*tell)(const char* subject, const void* bytes, std::size_t length);

  void say(const char* subject, std::string_view text) const { tell(subject, text.data(), text.size()); }
};

bool call(Callback callback, double* numbers, std::uint64_t key, double& value) {
  const int status = callback(numbers, key, &value);
  if (status == 0) [[unlikely]]
    throw std::runtime_error("the Python code raised an exception");
  return status == 2;
}

template <class Numbers, bool scored>
struct CompiledProcess {
  struct State {
    mutable Numbers numbers{};  ///< a callback that only reads them has the same type as one that writes
    double score = 0;           ///< comes with the step, which saves a call
  };
  Request request;

  [[nodiscard]] State start() const {
    State state;
    if constexpr (requires { state.numbers.resize(0); }) state.numbers.resize(request.size);
    std::copy_n(request.start, request.size, state.numbers.begin());
    if (scored) call(request.score, state.numbers.data(), 0, state.score);
    return state;
  }

  bool step(State& state, Row& row) const {
    return call(request.step, state.numbers.data(), std::bit_cast<std::uint64_t>(row), state.score);
  }

  [[nodiscard]] Score score(const State& state) const requires scored { return state.score; }

  [[nodiscard]] Guide guide(const State& state) const {
    double value = 0;
    if (request.guide != nullptr) call(request.guide, state.numbers.data(), 0, value);
    return static_cast<std::int64_t>(value);
  }
};

struct CompiledFunction {
  Request request;
  mutable std::vector<double> copy{};  ///< so that the function may sort or change its numbers

  [[nodiscard]] int size() const { return request.size; }

  [[nodiscard]] Score measure(std::span<const double> xi) const {
    copy.assign(xi.begin(), xi.end());
    double value = 0;
    call(request.score, copy.data(), 0, value);
    return value;
  }
};

template <class Numbers>
detail::SimulatorFactory simulators_with(const Request& request) {
  detail::SimulatorFactory simulators = request.score != nullptr
                                            ? detail::simulators_of(CompiledProcess<Numbers, true>{request})
                                            : detail::simulators_of(CompiledProcess<Numbers, false>{request});
  simulators.guided = request.guide != nullptr;
  return simulators;
}

/// States are copied at every step, and a small one is copied fastest in place.
detail::SimulatorFactory simulators_for(const Request& request) {
  if (request.step == nullptr) return detail::simulators_of(CompiledFunction{request});
  if (request.size <= 1) return simulators_with<std::array<double, 1>>(request);
  if (request.size <= 7) return simulators_with<std::array<double, 7>>(request);
  return simulators_with<std::vector<double>>(request);
}

void run_request(const Request& request) {
  Options options{.name = request.name,
                  .output = request.output,
                  .settings = {request.settings, request.settings_length},
                  .overwrite = request.overwrite != 0};
  const Configuration configuration = parse_process_configuration(options.settings, options.name);
  request.say("settings", configuration.yaml);
  if (options.output.empty())
    options.output = configuration.tasks.front().settings.output.path.value_or(request.default_output);
  options.log = [&](const std::string& message) { request.say("message", message); };
  options.progress = [&](std::string_view stage, double precision) {
    request.say("progress", std::string(stage) + " " + std::to_string(precision));
  };
  detail::run(simulators_for(request), options, nullptr);
}

/// Gives the program's exit status.
int guarded(const Request& request, const std::function<void()>& action) {
  try {
    action();
    return 0;
  } catch (const InputError& error) {
    request.say("error", error.what());
    return 2;
  } catch (const std::exception& error) {
    request.say("error", error.what());
    return 1;
  }
}

}  // namespace
}  // namespace morantail

extern "C" int morantail_python_run_1(const void* request) {
  const auto& asked = *static_cast<const morantail::Request*>(request);
  return morantail::guarded(asked, [&] { morantail::run_request(asked); });
}

/// Tells the keys of a history in the file `output`.
extern "C" int morantail_python_history_1(const void* request, double score) {
  const auto& asked = *static_cast<const morantail::Request*>(request);
  return morantail::guarded(asked, [&] {
    const auto keys =
        morantail::detail::stored_history(morantail::simulators_for(asked), asked.output, score);
    asked.tell("keys", keys.data(), keys.size() * sizeof(std::uint64_t));
  });
}
