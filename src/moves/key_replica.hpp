#pragma once

#include "moves/cut_sequence.hpp"
#include "moves/edit.hpp"
#include "moves/replica.hpp"

namespace morantail {

/// A replica whose rows are 64-bit keys, with the moves regrow and edit.
class KeyReplica final : public Replica {
 public:
  /// The course and the proposals must outlive it.
  KeyReplica(const Kernel& kernel, const Course& course, const RareProposals& proposals, int stride_bits,
             std::function<void()> poll);

  /// The walker may come from another course.
  void load(const Walker& walker, Row fresh) override;
  [[nodiscard]] Walker walker() const override;
  void begin_sweep(const Rung& rung, Row random) override;
  void advance(const Rung& rung, std::int64_t moves, Counter& counter) override;
  [[nodiscard]] const Outcome& outcome() const override { return history_.outcome(); }
  [[nodiscard]] std::int64_t generations() const override { return history_.simulator().generations; }

 private:
  void edit(const Rung& rung, std::int64_t moves, Counter& counter);
  void regrow(const Rung& rung, std::int64_t moves, Counter& counter);

  History history_;
  Edit edit_;
  CutSequence cuts_;
  Excursion excursion_;
  Row random_{0};
  std::int64_t moves_made_ = 0;  ///< in this sweep
};

}  // namespace morantail
