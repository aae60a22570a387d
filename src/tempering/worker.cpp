#include "parallel/fold.hpp"
#include "random/streams.hpp"
#include "tempering/replica_exchange.hpp"
#include "tempering/tempering.hpp"

namespace morantail {
namespace {

class TemperingWorker {
 public:
  TemperingWorker(const Team& team, Kernel kernel, std::uint64_t seed, const Interrupt& interrupt)
      : team_(team), kernel_(std::move(kernel)), seed_(seed), poll_(throw_on(interrupt)) {}

  /// Only rank 0 answers, and for all: one rank could not add up hundreds of reports in time.
  Bytes answer(TemperingOrder order) {
    const int ranks = order.ranks;
    return fold(team_, ranks, [&] { return obey(std::move(order)); });
  }

 private:
  TemperingReport obey(TemperingOrder order) {
    if (order.segment) return replica_exchange(replicas_.value(), *order.segment, seed_);
    if (!order.share) return send_scouts(order);
    replicas_.emplace(team_, kernel_, std::move(*order.share), seed_, poll_);
    return {};
  }

  TemperingReport send_scouts(const TemperingOrder& order) {
    TemperingReport report;
    try {
      for (const Mission& mission : order.missions) {
        report.censuses.push_back(
            scout(kernel_, mission, stream(seed_, Purpose::scout, {mission.address}), poll_));
        report.generations += report.censuses.back().generations;
      }
      for (const Heat& heat : order.heats) {
        const std::vector<Find> finds = heat_and_cool(
            kernel_, heat, stream(seed_, Purpose::scout, {heat.address, 1}), poll_, report.generations);
        report.finds.insert(report.finds.end(), finds.begin(), finds.end());
      }
    } catch (const Interrupted&) {
      return {.interrupted = true};
    }
    return report;
  }

  const Team& team_;
  Kernel kernel_;
  std::uint64_t seed_;
  std::function<void()> poll_;
  std::optional<Replicas> replicas_;
};

}  // namespace

Worker tempering_worker(const Team& team, const Kernel& kernel, std::uint64_t seed,
                        const Interrupt& interrupt) {
  return [worker = std::make_shared<TemperingWorker>(team, kernel, seed, interrupt)](const Bytes& order) {
    return worker->answer(unpack<TemperingOrder>(order));
  };
}

}  // namespace morantail
