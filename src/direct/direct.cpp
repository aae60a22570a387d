#include "direct/direct.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "analysis/analyse.hpp"
#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

/// A run that waits for a precision ends here if it has not once seen the end of its range.
constexpr std::int64_t samples_to_sight_the_end = std::int64_t{1} << 23;
constexpr std::int64_t fewest_for_precision = 4096;

struct Batch {
  std::int64_t first = 0;
  std::int64_t end = 0;
  std::int64_t scatter_stride = 1;
  static void fields(auto& self, auto& archive) { archive(self.first, self.end, self.scatter_stride); }
};

struct BatchReport {
  bool interrupted = false;
  Block block{.counts = {{}}, .offspring = {}};
  std::vector<Sample> scatter{};
  std::int64_t generations = 0;

  void record(Fate fate) {
    Histogram& counts = block.counts.front();
    if (fate.time >= length(counts)) {
      counts.resize(fate.time + 1);
      block.offspring.resize(fate.time + 1);
    }
    ++counts[fate.time];
    block.offspring[fate.time] += fate.offspring;
  }
  static void fields(auto& self, auto& archive) {
    archive(self.interrupted, self.block, self.scatter, self.generations);
  }
};

class BatchSampler {
 public:
  BatchSampler(Kernel kernel, int t_max, std::uint64_t seed, const Interrupt& interrupt)
      : kernel_(std::move(kernel)),
        simulator_(kernel_.simulators(t_max, no_kept_states)),
        rows_(t_max),
        seed_(seed) {
    simulator_->poll = throw_on(interrupt);
  }

  BatchReport run(const Batch& batch) {
    try {
      return sample(batch);
    } catch (const Interrupted&) {
      return {.interrupted = true};
    }
  }

 private:
  static constexpr int no_kept_states = 30;  // a stride longer than any history

  BatchReport sample(const Batch& batch) {
    BatchReport report;
    simulator_->generations = 0;
    simulator_->poll();
    for (std::int64_t index = batch.first; index < batch.end; ++index) {
      Row random = stream(seed_, Purpose::sample, {index});
      const Fate fate = simulator_->run(rows_, 0, 0, random, false);
      report.record(fate);
      if (index % batch.scatter_stride == 0) report.scatter.push_back({index, fate.time, fate.offspring});
    }
    report.generations = simulator_->generations;
    return report;
  }

  Kernel kernel_;
  std::unique_ptr<detail::Simulator> simulator_;
  std::vector<std::uint64_t> rows_;
  std::uint64_t seed_;
};

}  // namespace

Worker direct_worker(const Kernel& kernel, const Range& range, std::uint64_t seed,
                     const Interrupt& interrupt) {
  auto sampler = std::make_shared<BatchSampler>(kernel, range.t_max.value_or(limits::t_max), seed, interrupt);
  return [sampler](const Bytes& order) { return pack(sampler->run(unpack<Batch>(order))); };
}

Direct::Direct(Crew& crew, const Kernel& kernel, const Range& range, StopRule stop)
    : crew_(crew),
      support_(kernel.support),
      families_per_generation_(kernel.families_per_generation),
      range_(range),
      stop_(stop) {}

bool Direct::finished() {
  const std::int64_t samples = run_.blocks.units();
  if (stop_.units && samples >= *stop_.units) return true;
  if (!stop_.precision || !run_.blocks.at_check() || samples < fewest_for_precision) return false;
  if (reach().survivors == 0) return !stop_.units && samples >= samples_to_sight_the_end;
  if (precision() > *stop_.precision) return false;
  const Result result = findings().result;
  return result.precision <= *stop_.precision && (result.converged() || precision() < *stop_.precision / 4);
}

std::int64_t Direct::advance(std::int64_t samples) {
  const std::int64_t first = run_.blocks.units();
  samples = std::min({samples, run_.blocks.room(), stop_.units.value_or(first + samples) - first});
  const auto start = [&](int rank) { return first + samples * rank / crew_.size(); };
  BatchReport all;
  for (const Bytes& answer : crew_.ask([&](int rank) {
         return pack(Batch{start(rank), start(rank + 1), scatter_stride()});
       })) {
    const auto report = unpack<BatchReport>(answer);
    if (report.interrupted) return 0;
    all.block += report.block;
    all.scatter.insert(all.scatter.end(), report.scatter.begin(), report.scatter.end());
    all.generations += report.generations;
  }
  run_.blocks.add(all.block, samples);
  add_to(run_.counts, all.block.counts.front());
  run_.generations += all.generations;
  run_.scatter.insert(run_.scatter.end(), all.scatter.begin(), all.scatter.end());
  std::erase_if(run_.scatter,
                [stride = scatter_stride()](const Sample& s) { return (s.index & (stride - 1)) != 0; });
  return samples;
}

/// A power of 2 that keeps a few thousand histories.
std::int64_t Direct::scatter_stride() const {
  return std::max<std::int64_t>(run_.blocks.block_length() / 32, 1);
}

Direct::Reach Direct::reach() const {
  const int longest = std::clamp(length(run_.counts) - 1, 1, limits::t_max);
  const int last = std::min(range_.t_max.value_or(longest), support_.longest.value_or(limits::t_max));
  const double rare =
      static_cast<double>(run_.blocks.units()) * std::pow(10, -range_.depth.value_or(infinity));
  Reach reach{1, run_.blocks.units()};
  while (static_cast<double>(reach.survivors) > rare && reach.t_max < last) {
    reach.survivors -= run_.counts[reach.t_max++];
  }
  if (range_.t_max) reach.t_max = *range_.t_max;
  const bool short_of_depth =
      range_.depth && static_cast<double>(reach.survivors) > rare && last != support_.longest;
  return {reach.t_max, short_of_depth ? 0 : reach.survivors};
}

/// The binomial error of ln P(T ≥ t_max), which is quicker to have than an analysis.
double Direct::precision() const {
  return std::sqrt(1 / static_cast<double>(reach().survivors) - 1 / static_cast<double>(run_.blocks.units()));
}

Standing Direct::standing() const {
  const auto samples = static_cast<double>(run_.blocks.units());
  Standing standing{.t_max = length(run_.counts),
                    .units = run_.blocks.units(),
                    .depth = std::log10(std::max(samples, 1.0))};
  if (samples > 0 && (range_.t_max || range_.depth) && reach().survivors > 0)
    standing.precision = precision();
  if (stop_.precision) standing.fraction_done = std::pow(*stop_.precision / standing.precision, 2);
  if (stop_.units)
    standing.fraction_done = std::fmax(standing.fraction_done, samples / static_cast<double>(*stop_.units));
  return standing;
}

Findings Direct::findings() const {
  Findings found;
  Evidence& evidence = found.evidence;
  if (run_.blocks.units() > 0) {
    const Reach end = reach();
    evidence.t_max = end.t_max;
    evidence.right_end = std::min(end.t_max, support_.longest.value_or(end.t_max));
    evidence.theta = {infinity};
    evidence.log_weight = {std::vector<double>(end.t_max + 2)};
    evidence.open_ended = !range_.t_max;
    evidence.blocks = run_.blocks.packed();
    evidence.families_per_generation = families_per_generation_;
    for (const Sample& sample : run_.scatter) evidence.add_to_scatter(sample);
    if (end.survivors == 0) {
      evidence.notes.push_back(fmt::format(
          "Simple sampling saw no time past t = {}, short of the range asked for. Tempering goes deeper.",
          length(run_.counts) - 1));
    }
  }
  found.result = analyse(evidence, support_);
  return found;
}

}  // namespace morantail
