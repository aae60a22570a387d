#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <utility>

#include "run/checkpoint.hpp"
#include "run/job.hpp"
#include "run/samplers.hpp"
#include "tuning/plan.hpp"

namespace morantail {

/// Keeps a sampler going until it is finished or told to stop, and keeps its file up to date. The clock is
/// read here and nowhere below, and it decides only when to talk and when to write.
class Conductor {
 public:
  /// `job.settings` has its seed. The checkpoint is that of the file, if there is one.
  Conductor(Crew& crew, Job job, const Callbacks& callbacks, const detail::SimulatorFactory& user_process,
            Checkpoint checkpoint = {});

  /// Goes on in a file instead of making a new one, from where the stored sampler was unless `afresh`.
  void resume(const StoredRun& stored, bool afresh);
  /// The file keeps that run and its result until this one has converged.
  void keep(std::unique_ptr<const StoredRun> standing) { standing_ = std::move(standing); }

  /// True if there is nothing to do.
  bool finished() { return sampler_->finished(); }

  Conclusion conduct();
  /// Runs without a file, until it is finished or stopped.
  std::pair<Ending, Findings> rehearse();

 private:
  using Clock = std::chrono::steady_clock;

  Ending sample(bool saves);
  [[nodiscard]] Ending interruption() const;
  void review(const Standing& standing);
  std::optional<double> time_to_finish(const Standing& standing);
  [[nodiscard]] const Plan* plan() const;
  [[nodiscard]] std::optional<double> seconds_left() const;
  std::optional<Report> try_to_write(bool finished);
  Report write(bool finished);

  Crew& crew_;
  Job job_;
  const Callbacks& callbacks_;
  Checkpoint checkpoint_;
  Kernel kernel_;
  std::unique_ptr<Sampler> sampler_;
  std::unique_ptr<const StoredRun> standing_;
  double earlier_cpu_seconds_ = 0;
  bool resumed_ = false;
  bool has_written_ = false;
  bool advised_ = false;
  int failed_saves_ = 0;  ///< in a row
  int w_max_checked_ = 0;
  /// The time and the units at which this process first saw the run measuring.
  std::optional<std::pair<Clock::time_point, std::int64_t>> measuring_since_;
};

}  // namespace morantail
