#include <exception>
#include <iostream>
#include <morantail/morantail.hpp>

/// A gambler with 5 coins bets one at a time on a fair toss, until ruin or until holding 10.
struct GamblersRuin {
  using State = int;
  int coins = 5;
  int goal = 10;

  [[nodiscard]] State start() const { return coins; }

  bool step(State& held, morantail::Row& row) const {
    held += row.uniform() < 0.5 ? 1 : -1;
    return held == 0 || held == goal;
  }
};

int main(int argc, char** argv) try {
  const morantail::Distribution duration =
      morantail::run(GamblersRuin{}, {.name = "gambler's ruin, 5 of 10",
                                      .output = argc > 1 ? argv[1] : "ruin.h5",
                                      .settings = "{range: {depth: 100}, seed: 1}"});
  std::cout << "mean duration " << duration.mean << " ± " << duration.mean_error << '\n';
  return duration.converged ? 0 : 4;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
