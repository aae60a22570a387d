#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <morantail/process.hpp>
#include <span>
#include <string>

/// Processes and functions with a score, a guide or a rare start. end_to_end/known.py has their laws.
namespace scores {

using morantail::Guide;
using morantail::Row;
using morantail::Score;

/// The heads in 40 tosses.
struct Heads {
  struct State {
    int tosses = 0;
    int heads = 0;
  };
  [[nodiscard]] State start() const { return {}; }
  bool step(State& s, Row& row) const {
    s.heads += row.below(2);
    return ++s.tosses == 40;
  }
  [[nodiscard]] Score score(const State& s) const { return s.heads; }
};

/// Negative, and skips two values in three.
struct Debt : Heads {
  [[nodiscard]] Score score(const State& s) const { return 3 * s.heads - 100; }
};

/// Has the fault that is named: in the score of one history in 3000, or in the guide of most.
struct Faulty : Heads {
  std::string fault;
  [[nodiscard]] Score score(const State& s) const {
    if (s.heads > 30 && fault == "nan") return std::nan("");
    return s.heads > 30 && fault == "infinite" ? std::numeric_limits<double>::infinity() : s.heads;
  }
  [[nodiscard]] Guide guide(const State& s) const {
    if (s.heads < 15) return 0;
    return fault == "high" ? 1024 : fault == "low" ? -1 : 0;
  }
};

/// The sum of 10 exponential numbers.
struct Waiting {
  struct State {
    int terms = 0;
    double sum = 0;
  };
  [[nodiscard]] State start() const { return {}; }
  bool step(State& s, Row& row) const {
    s.sum += row.exponential();
    return ++s.terms == 10;
  }
  [[nodiscard]] Score score(const State& s) const { return s.sum; }
};

/// A χ² of 12 degrees of freedom. Each step draws a normal number, and then a uniform one.
struct ChiSquare : Waiting {
  bool step(State& s, Row& row) const {
    const double z = row.normal();
    s.sum += z * z - 2 * std::log1p(-row.uniform());
    return ++s.terms == 4;
  }
};

/// The heads in 40 tosses again, as a function.
struct Tosses {
  [[nodiscard]] int size() const { return 40; }
  [[nodiscard]] Score measure(std::span<const double> xi) const {
    int heads = 0;
    for (const double u : xi) heads += static_cast<int>(u < 0.5);
    return heads;
  }
};

/// 10 less the sum of 10 exponential numbers: real, and of either sign.
struct Slack {
  [[nodiscard]] int size() const { return 10; }
  [[nodiscard]] Score measure(std::span<const double> xi) const {
    double left = 10;
    for (const double u : xi) left += std::log1p(-u);
    return left;
  }
};

/// Two queues in tandem, with arrivals at the rate 2 and services at 9, until both are empty.
struct Tandem {
  struct State {
    int first = 1;
    int second = 0;
  };
  [[nodiscard]] State start() const { return {}; }
  bool step(State& s, Row& row) const {
    const int event = row.below(20);
    if (event < 2) {
      ++s.first;
    } else if (event < 11 && s.first > 0) {
      s = {s.first - 1, s.second + 1};
    } else if (event >= 11 && s.second > 0) {
      --s.second;
    }
    return s.first + s.second == 0;
  }
  [[nodiscard]] Score score(const State& s) const { return s.first + s.second; }
  [[nodiscard]] Guide guide(const State& s) const { return std::min(s.second, 15); }
};

/// A fuse is lit with probability ½ a step, and burns for 3 more. Only the guide tells which histories are
/// doomed.
struct Fuse {
  using State = int;
  [[nodiscard]] State start() const { return 0; }
  bool step(State& burnt, Row& row) const {
    burnt += burnt > 0 ? 1 : row.below(2);
    return burnt == 4;
  }
  [[nodiscard]] Guide guide(const State& burnt) const { return burnt; }
};

/// A coin is tossed until it shows tails. One coin in 10,000 is bent, and the far tail is all its own.
struct BentCoin {
  using State = double;
  [[nodiscard]] State start() const { return 0; }
  bool step(State& p, Row& row) const {
    if (p == 0) p = row.uniform() < 1e-4 ? 0.6 : 0.5;
    return row.uniform() >= p;
  }
};

/// Here the rare start is made of 20 ordinary draws.
struct MintedCoin : BentCoin {
  bool step(State& p, Row& row) const {
    if (p == 0) {
      p = 0.1;
      for (int i = 0; i < 20; ++i) p += 0.04 * row.below(2);
    }
    return row.uniform() >= p;
  }
};

}  // namespace scores
