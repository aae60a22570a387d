// The processes of tools/studies/notebook.py as one would write them in C++. Called with NAME SETTINGS
// OUTPUT.
#include <algorithm>
#include <array>
#include <iostream>
#include <morantail/morantail.hpp>
#include <span>

namespace {

using morantail::Row;

struct Walk {
  using State = int;
  [[nodiscard]] static State start() { return 1; }
  static bool step(State& height, Row& row) {
    height += row.uniform() < 0.3 ? 1 : -1;
    return height == 0 || height == 60;
  }
};

struct Climb : Walk {
  [[nodiscard]] static morantail::Score score(State height) { return height; }
};

struct GuidedWalk : Walk {
  [[nodiscard]] static morantail::Guide guide(State height) { return height; }
};

struct Particles {
  using State = std::array<double, 10>;
  [[nodiscard]] static State start() { return {}; }
  static bool step(State& places, Row& row) {
    double sum = 0;
    for (double& place : places) sum += place = 0.5 * place + row.normal();
    return sum > 2;
  }
};

struct Heads {
  [[nodiscard]] static int size() { return 50; }
  [[nodiscard]] static morantail::Score measure(std::span<const double> xi) {
    return std::ranges::count_if(xi, [](double x) { return x < 0.5; });
  }
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw morantail::InputError("usage: python_twins NAME SETTINGS OUTPUT");
  const morantail::Options options{.name = argv[1], .output = argv[3], .settings = argv[2]};
  const auto run_if = [&](const char* name, auto process) {
    return options.name == name && morantail::run(process, options).finished;
  };
  const bool finished = run_if("walk", Walk{}) || run_if("climb", Climb{}) ||
                        run_if("guided", GuidedWalk{}) || run_if("particles", Particles{}) ||
                        run_if("heads", Heads{});
  return finished ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
