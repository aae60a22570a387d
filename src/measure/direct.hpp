#pragma once

#include <map>

#include "analysis/blocks.hpp"
#include "measure/sampler.hpp"
#include "parallel/crew.hpp"
#include "process/kernel.hpp"
#include "process/range.hpp"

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
  [[nodiscard]] std::int64_t generations() const override { return generations_; }
  void tie(const Mapping& map) override;

 private:
  /// The end of the range, and how many histories have got there: none if the range is not in sight yet.
  struct Reach {
    std::int64_t multiple = 0;
    std::int64_t survivors = 0;
  };

  bool choose_width();
  void count(const Block& block);
  void keep(std::vector<Specimen> specimens);
  [[nodiscard]] Reach reach() const;
  [[nodiscard]] Axis axis(const Reach& end) const;
  [[nodiscard]] Evidence evidence() const;
  [[nodiscard]] double precision() const;
  [[nodiscard]] std::int64_t scatter_stride() const;

  Crew& crew_;
  Support support_;
  std::optional<Recorder> recorder_;
  Range range_;
  StopRule stop_;

  /// The bins in which it counts; those of the result are made of them. A score's width is 0 until a few
  /// samples have shown its size.
  Axis fine_;
  BlockSeries blocks_;
  std::map<std::int64_t, std::int64_t> counts_;  ///< of all blocks, by bin
  std::vector<Sample> scatter_;
  std::vector<Specimen> specimens_;
  double specimens_seen_ = 0;
  std::int64_t bins_per_drawer_ = 1;
  std::int64_t generations_ = 0;
};

}  // namespace morantail
