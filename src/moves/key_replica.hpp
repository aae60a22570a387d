#pragma once

#include "moves/edit.hpp"
#include "moves/replica.hpp"
#include "moves/shake.hpp"

namespace morantail {

/// A replica whose rows are keys and pins. A sweep has up to three parts: edits, shakes, and regrow.
class KeyReplica final : public Replica {
 public:
  /// All that it is given by reference must outlive it.
  KeyReplica(const Kernel& kernel, const Course& course, const Gait& gait, const RareProposals& proposals,
             int stride_bits, std::function<void()> poll);

  /// The walker may come from another course.
  void load(const Walker& walker, Row fresh) override;
  [[nodiscard]] Walker walker() const override { return {subject_->xi(), outcome().score, excursion_}; }
  void begin_sweep(const Rung& rung, Row random) override;
  void advance(const Rung& rung, std::int64_t moves, Counter& counter) override;
  [[nodiscard]] const Outcome& outcome() const override { return subject_->outcome(); }
  [[nodiscard]] std::int64_t generations() const override { return subject_->meter().generations; }

 private:
  void edit(const Rung& rung, std::int64_t moves, Counter& counter);
  void regrow(const Rung& rung, std::int64_t moves, Counter& counter);
  void count(Counter& counter) {
    if (Xi* kept = counter.count(outcome(), excursion_)) *kept = subject_->xi();
  }

  const Marks& marks_;
  std::unique_ptr<Subject> subject_;
  History* history_;  ///< the subject, unless that is a function's
  Edit edit_;
  Shake shake_;
  CutSequence cuts_;
  double edit_share_;  ///< of a rung's `edits`; the others are shakes
  Excursion excursion_;
  Row random_{0};
  std::int64_t first_shake_ = 0;
  std::int64_t moves_made_ = 0;  ///< in this sweep
};

}  // namespace morantail
