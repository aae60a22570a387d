#pragma once

#include <array>
#include <utility>

#include "chain/replica.hpp"
#include "models/individual_kernel.hpp"

namespace morantail {

/// The published chain: ξ is t_max rows of uniform numbers, and a move redraws some entries of one class and
/// simulates from t = 0. It is the baseline of every speed figure, so it takes no short cuts.
class RedrawReplica final : public Replica {
 public:
  /// A long start draws the offspring entries from [0, 0.15], which makes for a long first history.
  RedrawReplica(const Model& model, int t_max, bool long_start);

  void load(const Walker& walker, Row fresh) override;
  [[nodiscard]] Walker walker() const override;
  void begin_sweep(const Rung& rung, Row random) override;
  void advance(const Rung& rung, std::int64_t moves, int home, Tally& tally) override;
  [[nodiscard]] Fate fate() const override { return fate_; }
  [[nodiscard]] std::int64_t generations() const override { return generations_; }

 private:
  void start(Row fresh);
  bool redraw(const Rung& rung, int kind);
  Fate simulate();

  IndividualKernel kernel_;
  std::array<int, 3> layout_;
  std::size_t row_size_;
  int t_max_;
  bool long_start_;
  std::vector<double> xi_;
  std::vector<std::pair<std::size_t, double>> undo_;
  IndividualKernel::State first_state_;
  IndividualKernel::State state_;
  Fate fate_;
  Excursion excursion_;
  Row random_{0};
  int next_kind_ = 0;
  std::int64_t generations_ = 0;
};

}  // namespace morantail
