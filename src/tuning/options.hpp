#pragma once

#include <optional>
#include <vector>

#include "process/range.hpp"

/// What a user can ask of the sampler. An empty field is left to the tuner.
namespace morantail {

/// A corner of the piecewise linear clock τ(t) in the weights exp(−τ(W)/Θ).
struct Knot {
  int t = 0;
  double tau = 0;
  bool operator==(const Knot&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.t, self.tau); }
};

enum class Moves { automatic, redraw };
enum class Start { typical, long_history };

struct RedrawCounts {
  int parent = 1;
  int offspring = 1;
  int survivors = 1;
  bool operator==(const RedrawCounts&) const = default;
};

struct TemperingOptions {
  std::vector<double> temperatures{};  ///< in increasing order of −1/Θ
  std::vector<Knot> clock{};           ///< with `temperatures` only; none means τ(t) = t
  std::optional<int> replicas{};
  std::optional<int> ladders{};
  Moves moves = Moves::automatic;
  std::optional<RedrawCounts> redraw{};
  Start start = Start::typical;
  bool operator==(const TemperingOptions&) const = default;
};

}  // namespace morantail
