#pragma once

#include <memory>

#include "chain/cut_sequence.hpp"
#include "chain/replica.hpp"
#include "morantail/detail/simulator.hpp"

namespace morantail {

/// A replica whose rows are 64-bit keys, with the moves regrow and edit. Rows past W are not state.
class KeyReplica final : public Replica {
 public:
  KeyReplica(std::unique_ptr<detail::Simulator> simulator, int t_max);

  /// The walker may come from a chain with another t_max.
  void load(const Walker& walker, Row fresh) override;
  [[nodiscard]] Walker walker() const override;
  void begin_sweep(const Rung& rung, Row random) override;
  void advance(const Rung& rung, std::int64_t moves, int home, Tally& tally) override;
  [[nodiscard]] Fate fate() const override { return fate_; }
  [[nodiscard]] std::int64_t generations() const override { return simulator_->generations; }

 private:
  [[nodiscard]] int rows_in_use() const { return std::min(fate_.time, t_max_); }
  bool regrow(Tally& tally);
  bool edit(const Rung& rung);
  int longest_acceptable(const Rung& rung);
  int propose_edit(int row);

  std::unique_ptr<detail::Simulator> simulator_;
  int t_max_;
  std::vector<std::uint64_t> rows_;
  std::vector<std::uint64_t> trial_;
  Fate fate_;
  Excursion excursion_;
  Row random_{0};
  CutSequence cuts_;
};

}  // namespace morantail
