#pragma once

#include <cstdint>
#include <vector>

#include "analysis/blocks.hpp"
#include "chain/kernels.hpp"
#include "parallel/crew.hpp"
#include "parallel/sampler.hpp"
#include "tempering/options.hpp"

namespace morantail {

/// The worker that every rank needs for direct sampling.
Worker direct_worker(const Kernel& kernel, const Range& range, std::uint64_t seed,
                     const Interrupt& interrupt);

/// Simple sampling. Each history has its own random stream, so it doesn't matter which rank simulates it.
class Direct final : public Sampler {
 public:
  Direct(Crew& crew, const Kernel& kernel, const Range& range, StopRule stop);

  bool finished() override;
  std::int64_t advance(std::int64_t samples) override;
  [[nodiscard]] Standing standing() const override;
  [[nodiscard]] Findings findings() const override;
  [[nodiscard]] std::int64_t generations() const override { return run_.generations; }
  [[nodiscard]] Bytes save() const override { return pack(run_); }
  void restore(const Bytes& saved) override { run_ = unpack<Snapshot>(saved); }

 private:
  struct Snapshot {
    BlockSeries blocks;
    Histogram counts;  ///< of all blocks; it ends at the longest time seen
    std::vector<Sample> scatter;
    std::int64_t generations = 0;
    static void fields(auto& self, auto& archive) {
      archive(self.blocks, self.counts, self.scatter, self.generations);
    }
  };

  /// The end of the range, and how many histories have got there: none if the range is not in sight yet.
  struct Reach {
    int t_max = 0;
    std::int64_t survivors = 0;
  };

  [[nodiscard]] Reach reach() const;
  [[nodiscard]] double precision() const;
  [[nodiscard]] std::int64_t scatter_stride() const;

  Crew& crew_;
  Support support_;
  int families_per_generation_;
  Range range_;
  StopRule stop_;
  Snapshot run_;
};

}  // namespace morantail
