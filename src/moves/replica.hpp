#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>

#include "measure/counter.hpp"
#include "measure/rung.hpp"

namespace morantail {

/// A history as it travels between ranks and into checkpoints. An empty one asks for a fresh start.
struct Walker {
  Xi xi;
  double score = 0;  ///< NaN if it has not been simulated yet
  Excursion excursion;

  static void fields(auto& self, auto& archive) { archive(self.xi, self.score, self.excursion); }
};

/// The Markov chain on one history. It is told its rung at every sweep, so within a rank a swap of histories
/// is a swap of pointers.
class Replica {
 public:
  Replica() = default;
  Replica(const Replica&) = delete;
  Replica& operator=(const Replica&) = delete;
  Replica(Replica&&) = delete;
  Replica& operator=(Replica&&) = delete;
  virtual ~Replica() = default;

  /// Takes over a walker and checks its score by replay. Rows that it lacks are drawn from `fresh`.
  virtual void load(const Walker& walker, Row fresh) = 0;
  [[nodiscard]] virtual Walker walker() const = 0;

  /// All randomness of a sweep comes from `random`. It doesn't matter how its moves are split among calls.
  virtual void begin_sweep(const Rung& rung, Row random) = 0;
  virtual void advance(const Rung& rung, std::int64_t moves, Counter& counter) = 0;

  [[nodiscard]] virtual const Outcome& outcome() const = 0;
  [[nodiscard]] virtual std::int64_t generations() const = 0;

 protected:
  static void require_replay(bool same) {
    if (same) return;
    throw std::runtime_error(
        "a stored history does not replay to its stored value: the process has changed, or its step is not a "
        "pure function of its state and row");
  }
};

}  // namespace morantail
