// Processes and functions whose laws are known, written as a user would: known_answers NAME SETTINGS OUTPUT.
// tools/referee has the laws.

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <functional>
#include <iostream>
#include <map>
#include <morantail/morantail.hpp>
#include <span>
#include <string>
#include <vector>

namespace {

using morantail::Row;
using morantail::Score;

double head(double xi) { return xi < 0.5 ? 1 : 0; }
double exponential(double xi) { return -std::log1p(-xi); }

/// A sum of independent terms, as a black box.
template <double (*term)(double)>
struct Sum {
  int terms;

  [[nodiscard]] int size() const { return terms; }
  [[nodiscard]] Score measure(std::span<const double> xi) const {
    double sum = 0;
    for (const double x : xi) sum += term(x);
    return sum;
  }
};

/// The same, a term in each step.
template <double (*term)(double)>
struct RunningSum {
  struct State {
    int terms = 0;
    double sum = 0;
  };
  int terms;

  [[nodiscard]] State start() const { return {}; }
  bool step(State& state, Row& row) const {
    state.sum += term(row.uniform());
    return ++state.terms == terms;
  }
  [[nodiscard]] Score score(const State& state) const { return state.sum; }
};

/// The jumps of two queues in tandem, until the watched length is 0 or `capacity`.
struct Tandem {
  struct State {
    int first, second;
  };
  double arrival, first_service, second_service;
  int capacity;
  bool watches_total;  ///< or else the second queue

  [[nodiscard]] State start() const { return watches_total ? State{1, 0} : State{0, 1}; }
  bool step(State& queues, Row& row) const {
    const double in = queues.first < capacity ? arrival : 0;
    const double on = queues.first > 0 ? first_service : 0;
    const double out = queues.second > 0 ? second_service : 0;
    const double event = row.uniform() * (in + on + out);
    if (event < in) {
      ++queues.first;
    } else if (event < in + on) {
      --queues.first;
      ++queues.second;
    } else {
      --queues.second;
    }
    return watched(queues) == 0 || watched(queues) == capacity;
  }
  [[nodiscard]] Score score(const State& queues) const { return watched(queues); }
  [[nodiscard]] int watched(const State& queues) const {
    return queues.second + (watches_total ? queues.first : 0);
  }
};

/// The length of the longest increasing subsequence, by patience sorting.
struct Subsequence {
  int numbers;

  [[nodiscard]] int size() const { return numbers; }
  [[nodiscard]] Score measure(std::span<const double> xi) const {
    std::vector<double> tops;
    tops.reserve(numbers);
    for (const double x : xi) {
      const auto pile = std::ranges::lower_bound(tops, x);
      (pile == tops.end() ? tops.emplace_back() : *pile) = x;
    }
    return tops.size();
  }
};

/// A coin is tossed until it shows tails. In one step it may be swapped for a bent one.
struct BentCoin {
  struct State {
    int tosses = 0;
    double heads = 0.5;
  };
  double share;
  int picked_in;

  [[nodiscard]] State start() const { return {}; }
  bool step(State& coin, Row& row) const {
    if (++coin.tosses == picked_in && row.uniform() < share) coin.heads = 0.6;
    return row.uniform() >= coin.heads;
  }
};

/// The same with a bias that is made of twenty ordinary draws.
struct BinomialCoin {
  using State = double;

  [[nodiscard]] State start() const { return 0; }
  bool step(State& heads, Row& row) const {
    if (heads == 0) {
      heads = 0.1;
      for (int draw = 0; draw < 20; ++draw) heads += 0.04 * head(row.uniform());
    }
    return row.uniform() >= heads;
  }
};

// The twins of the Python processes in tools/studies/notebook.py.

struct Walk {
  using State = int;
  [[nodiscard]] static State start() { return 1; }
  static bool step(State& height, Row& row) {
    height += row.uniform() < 0.3 ? 1 : -1;
    return height == 0 || height == 60;
  }
};

struct Climb : Walk {
  [[nodiscard]] static Score score(State height) { return height; }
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

using Run = std::function<morantail::Distribution(const morantail::Options&)>;

Run run_of(auto process) {
  return [process](const morantail::Options& options) { return morantail::run(process, options); };
}

std::map<std::string, Run> known_answers() {
  std::map<std::string, Run> runs{{"tosses-function", run_of(Sum<head>{200})},
                                  {"tosses-process", run_of(RunningSum<head>{200})},
                                  {"exponentials-function", run_of(Sum<exponential>{50})},
                                  {"exponentials-process", run_of(RunningSum<exponential>{50})},
                                  {"tandem-total", run_of(Tandem{0.1, 0.45, 0.45, 100, true})},
                                  {"subsequence", run_of(Subsequence{40})},
                                  {"coin", run_of(BentCoin{1e-4, 1})},
                                  {"coin-1e-9", run_of(BentCoin{1e-9, 1})},
                                  {"coin-fifth-step", run_of(BentCoin{1e-4, 5})},
                                  {"coin-binomial", run_of(BinomialCoin{})},
                                  {"walk", run_of(Walk{})},
                                  {"climb", run_of(Climb{})},
                                  {"guided", run_of(GuidedWalk{})},
                                  {"particles", run_of(Particles{})},
                                  {"heads", run_of(Sum<head>{50})}};
  for (const int capacity : {8, 10, 12, 14})
    runs["tandem-" + std::to_string(capacity)] = run_of(Tandem{3, 2, 6, capacity, false});
  return runs;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::map<std::string, Run> runs = known_answers();
  if (argc != 4 || !runs.contains(argv[1])) {
    std::cerr << "usage: known_answers NAME SETTINGS OUTPUT, with SETTINGS in YAML and NAME one of\n";
    for (const auto& [name, run] : runs) std::cerr << "  " << name << '\n';
    return 2;
  }
  return runs.at(argv[1])({.name = argv[1], .output = argv[3], .settings = argv[2]}).converged ? 0 : 4;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
