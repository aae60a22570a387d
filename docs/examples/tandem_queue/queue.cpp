#include <exception>
#include <iostream>
#include <morantail/morantail.hpp>

/// Jobs arrive at one server and go on to a second. How long does the second queue get before it empties?
struct Tandem {
  struct State {
    int first, second;
  };
  int capacity = 14;

  [[nodiscard]] State start() const { return {0, 1}; }

  bool step(State& queues, morantail::Row& row) const {
    const int arrival = queues.first < capacity ? 3 : 0;
    const int handover = queues.first > 0 ? 2 : 0;
    const int departure = 6;
    const int event = row.below(arrival + handover + departure);
    if (event < arrival) {
      ++queues.first;
    } else if (event < arrival + handover) {
      --queues.first;
      ++queues.second;
    } else {
      --queues.second;
    }
    return queues.second == 0 || queues.second == capacity;
  }

  [[nodiscard]] morantail::Score score(const State& queues) const { return queues.second; }
};

int main(int argc, char** argv) try {
  const morantail::Distribution longest =
      morantail::run(Tandem{}, {.name = "tandem queue, capacity 14",
                                .output = argc > 1 ? argv[1] : "queue.h5",
                                .settings = "{range: {t_max: 14}, seed: 1}"});
  if (!longest.converged) return 4;
  std::cout << "log10 P(overflow) = " << longest.log10_survival.back() << " ± "
            << longest.log10_survival_error.back() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
