#pragma once

#include <optional>

#include "measure/sampler.hpp"
#include "parallel/crew.hpp"
#include "tempering/segment.hpp"
#include "tempering/snapshot.hpp"

namespace morantail {

/// The worker that every rank needs for a tempering run.
Worker tempering_worker(const Team& team, const Kernel& kernel, std::uint64_t seed,
                        const Interrupt& interrupt);

/// Rank 0's part in replica exchange: it orders segments of sweeps, adds them up, and decides what comes
/// next.
class Tempering final : public Sampler {
 public:
  Tempering(Crew& crew, const Kernel& kernel, const Range& range, const TemperingOptions& options,
            StopRule stop);

  bool finished() override;
  std::int64_t advance(std::int64_t sweeps) override;
  [[nodiscard]] Standing standing() const override;
  [[nodiscard]] Findings findings() const override;
  [[nodiscard]] std::int64_t generations() const override { return run_.generations; }
  void tie(const Mapping& map) override { run_.tie(map); }

  /// Null until the surveys have found the ladder and the number of ladders is fixed.
  [[nodiscard]] const Plan* plan() const { return run_.has_ladder() ? &run_.plan() : nullptr; }

 private:
  bool send_scouts(const TemperingOrder& all);
  void take_in(TemperingReport report, const Segment& segment);
  void follow_tuner(Tuner::Phase before);
  /// Only as many ranks take part as there are tasks.
  TemperingReport gather(int tasks, const std::function<TemperingOrder(int rank)>& order_for);
  void hand_out_plan();
  [[nodiscard]] std::int64_t room() const;
  [[nodiscard]] Evidence evidence() const;
  [[nodiscard]] bool worth_filling_bins(const Findings& found) const;

  [[nodiscard]] const Brief& brief() const { return run_.tuner.brief(); }

  Crew& crew_;
  StopRule stop_;
  Snapshot run_;
  bool crew_has_plan_ = false;
  std::optional<Findings> last_check_;
};

}  // namespace morantail
