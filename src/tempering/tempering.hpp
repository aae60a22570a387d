#pragma once

#include <optional>

#include "chain/kernels.hpp"
#include "parallel/crew.hpp"
#include "parallel/sampler.hpp"
#include "tempering/snapshot.hpp"
#include "tempering/tuner.hpp"

namespace morantail {

/// The worker that every rank needs for a tempering run.
Worker tempering_worker(const Team& team, const Kernel& kernel, std::uint64_t seed,
                        const Interrupt& interrupt);

/// Replica exchange, from tuning to the stop.
class Tempering final : public Sampler {
 public:
  Tempering(Crew& crew, const Kernel& kernel, const Range& range, const TemperingOptions& options,
            StopRule stop);

  bool finished() override;
  std::int64_t advance(std::int64_t sweeps) override;
  [[nodiscard]] Standing standing() const override;
  [[nodiscard]] Findings findings() const override;
  [[nodiscard]] std::int64_t generations() const override { return run_.generations; }
  [[nodiscard]] Bytes save() const override { return pack(run_); }
  void restore(const Bytes& saved) override { run_ = unpack<Snapshot>(saved); }

  /// Null until the surveys have found the ladder and the number of ladders is fixed.
  [[nodiscard]] const Plan* plan() const { return run_.stage >= Stage::warm_up ? &run_.plan : nullptr; }

 private:
  void hand_out_plan();
  [[nodiscard]] std::int64_t room() const;
  [[nodiscard]] Evidence evidence() const;
  [[nodiscard]] bool worth_filling_bins(const Findings& found) const;

  Crew& crew_;
  Support support_;
  int families_per_generation_;
  std::optional<double> depth_;
  StopRule stop_;
  Tuner tuner_;
  Snapshot run_;
  bool crew_has_plan_ = false;
  std::optional<Findings> last_check_;
};

}  // namespace morantail
