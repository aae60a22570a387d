#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "moves/replica.hpp"
#include "process/kernel.hpp"

namespace morantail {

/// The published chain: ξ is a fixed number of rows of uniform numbers, and a move redraws some entries of
/// one class and simulates from t = 0. It is the baseline of every speed figure, so it takes no short cuts.
class RedrawReplica final : public Replica {
 public:
  /// A long start draws the second class of entries from [0, 0.15], which makes for a long first history.
  RedrawReplica(const ArrayForm& form, int rows, bool long_start, std::function<void()> poll);

  void load(const Walker& walker, Row fresh) override;
  [[nodiscard]] Walker walker() const override;
  void begin_sweep(const Rung& rung, Row random) override;
  void advance(const Rung& rung, std::int64_t moves, Counter& counter) override;
  [[nodiscard]] const Outcome& outcome() const override { return outcome_; }
  [[nodiscard]] std::int64_t generations() const override { return generations_; }

 private:
  void start(Row fresh);
  bool redraw(const Rung& rung, int kind);
  Outcome simulate();

  std::function<detail::LegEnd(std::span<const double>)> simulate_;
  std::function<void()> poll_;
  std::array<int, 3> layout_;
  std::size_t row_size_;
  int rows_;
  bool long_start_;
  std::vector<double> xi_;
  Keys keys_;  ///< the bits of `xi_`, which is how it is stored
  std::vector<std::pair<std::size_t, double>> undo_;
  Outcome outcome_;
  Excursion excursion_;
  Row random_{0};
  int next_kind_ = 0;
  std::int64_t generations_ = 0;
};

}  // namespace morantail
