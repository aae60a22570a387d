#include "measure/batch.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/numeric.hpp"
#include "measure/cell_table.hpp"
#include "measure/direct.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

constexpr int no_kept_states = 30;  // a stride longer than any history

struct FairPrompter final : detail::Prompter {
  Row row(int /*t*/, std::uint64_t& key, bool /*is_new*/, Row& fresh) override {
    return {key = fresh.bits(), {}, *this};
  }
  void passed(int /*t*/) override {}
};

class BatchSampler {
 public:
  BatchSampler(Kernel kernel, const Range& range, std::uint64_t seed, const Interrupt& interrupt)
      : kernel_(std::move(kernel)),
        stepper_(kernel_.simulators.is_function() ? nullptr : kernel_.simulators.stepper(no_kept_states)),
        meter_(stepper_ ? *stepper_ : function_meter_),
        range_(range),
        seed_(seed) {
    kernel_.simulators.attach(meter_, throw_on(interrupt));
    as_before_.box_muller = true;
  }

  BatchReport run(const Batch& batch) {
    try {
      return sample(batch);
    } catch (const Interrupted&) {
      return {.interrupted = true};
    }
  }

 private:
  BatchReport sample(const Batch& batch) {
    BatchReport report;
    meter_.generations = 0;
    meter_.poll();
    const detail::Leg leg = leg_for(batch.axis);
    for (std::int64_t index = batch.first; index < batch.end; ++index) {
      Row random = stream(seed_, Purpose::sample, {index});
      const Outcome outcome = stepper_ ? simulate(leg, random) : evaluate(random);
      if (batch.axis.width == 0) {
        report.scores.push_back(outcome.score);
        continue;
      }
      const auto [multiple, is_new] = count(outcome, batch.axis, report);
      if (index % batch.scatter_stride == 0 && !kernel_.simulators.scored)
        report.scatter.push_back({index, outcome.w, outcome.recorded});
      if (is_new && drawers_.insert(drawer_of(multiple, batch.bins_per_drawer)).second) {
        report.specimens.push_back(
            {multiple, 0, outcome.score, {{keys_.begin(), keys_.begin() + outcome.rows}}});
      }
    }
    drawers_.clear();
    report.block.cells = cells_.take();
    for (const CellCount& entry : report.block.cells)
      report.block.binned.push_back({entry.cell, entry.count});
    report.generations = meter_.generations;
    return report;
  }

  detail::Leg leg_for(const Axis& axis) {
    detail::Prompter* prompter = kernel_.simulators.box_muller ? &as_before_ : nullptr;
    if (!kernel_.simulators.scored) {
      const Axis wide{.width = range_.bin.value_or(1)};
      const double last = range_.t_max ? wide.times_width(wide.multiple_of(*range_.t_max)) : limits::t_max;
      keys_.resize(static_cast<std::size_t>(last));
      return {.limit = length(keys_), .watch = prompter != nullptr, .prompter = prompter};
    }
    detail::Leg leg{.limit = limits::rows,
                    .watch = true,
                    .ceiling = range_.t_max.value_or(infinity),
                    .prompter = prompter};
    if (range_.t_max && axis.width > 0)
      leg.ceiling = Axis{1, axis.scale, axis.width, axis.multiple_of(leg.ceiling)}.ceiling();
    return leg;
  }

  Outcome simulate(const detail::Leg& leg, Row& random) {
    const detail::LegEnd end = stepper_->run(keys_, leg, random);
    if (!kernel_.simulators.scored) return outcome_of_steps(end, leg.limit);
    if (end.rows == limits::rows && !end.stopped) refuse_endless_history();
    double highest = -infinity;
    for (int t = 0; t <= end.rows; ++t) highest = std::max(highest, checked(stepper_->sights[t], t).score);
    return {end.rows, highest};
  }

  Outcome evaluate(Row& random) {
    const detail::SimulatorFactory& function = kernel_.simulators;
    keys_.resize(function.size);
    values_.resize(function.size);
    for (int i = 0; i < function.size; ++i) {
      Row row(keys_[i] = random.bits());
      values_[i] = detail::draw_number(function.numbers, row);
    }
    meter_.generations += function.size;
    meter_.poll_at(meter_.effort += 8 + function.size);
    return {function.size, checked({function.measure(values_)}, 0).score};
  }

  /// Returns the bin, and whether this is the batch's first count in it.
  std::pair<std::int64_t, bool> count(const Outcome& outcome, const Axis& axis, BatchReport& report) {
    if (axis.scale == Scale::steps) {
      Block& block = report.block;
      if (outcome.w >= length(block.recorded)) {
        block.counts.resize(1);
        block.counts[0].resize(outcome.w + 1);
        block.recorded.resize(outcome.w + 1);
      }
      block.recorded[outcome.w] += outcome.recorded;
      return {outcome.w, ++block.counts[0][outcome.w] == 1 && outcome.w == outcome.rows};
    }
    report.fractional = report.fractional || outcome.score != std::floor(outcome.score);
    const std::int64_t overflow = axis.multiple_of(range_.t_max.value_or(infinity)) + 1;
    const std::int64_t multiple = std::min(axis.multiple_of(outcome.score), overflow);
    return {multiple, cells_.count({multiple}, axis, outcome.score, 0) == 1 && multiple < overflow};
  }

  Kernel kernel_;
  std::unique_ptr<detail::Stepper> stepper_;  ///< null for a function
  detail::Meter function_meter_;
  detail::Meter& meter_;
  FairPrompter as_before_;
  Range range_;
  std::uint64_t seed_;
  Keys keys_;
  std::vector<double> values_;
  CellTable cells_;
  std::set<std::int64_t> drawers_;  ///< that have a history in this batch
};

}  // namespace

Worker direct_worker(const Kernel& kernel, const Range& range, std::uint64_t seed,
                     const Interrupt& interrupt) {
  auto sampler = std::make_shared<BatchSampler>(kernel, range, seed, interrupt);
  return [sampler](const Bytes& order) { return pack(sampler->run(unpack<Batch>(order))); };
}

}  // namespace morantail
