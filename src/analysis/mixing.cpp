#include "analysis/mixing.hpp"

#include "analysis/jackknife.hpp"
#include "base/numeric.hpp"

namespace morantail {
namespace {

/// Sums over samples of 1, W and W².
struct Moments {
  double count = 0;
  double first = 0;
  double second = 0;

  void add(const Histogram& counts) {
    for (int w = 1; w < length(counts); ++w) {
      const auto n = static_cast<double>(counts[w]);
      count += n;
      first += n * w;
      second += n * w * w;
    }
  }
};

double autocorrelation_time(const std::vector<Moments>& blocks) {
  Moments all;
  for (const Moments& block : blocks)
    all = {all.count + block.count, all.first + block.first, all.second + block.second};
  const double mean = all.first / all.count;
  const double squares = all.second - all.first * mean;
  Spread spread;
  for (const Moments& block : blocks) spread.add(block.first - block.count * mean);
  return squares > 0 ? spread.error() * spread.error() / (2 * squares) : 0.5;
}

}  // namespace

std::vector<double> autocorrelation_times(const Evidence& evidence) {
  std::vector<std::vector<Moments>> rungs(evidence.theta.size());
  for (int b = 0; b < length(evidence.blocks); ++b) {
    const Part block = evidence.part(b);
    for (int k = 0; k < length(rungs); ++k) rungs[k].emplace_back().add(block.counts[k]);
  }
  std::vector<double> times(rungs.size());
  std::transform(rungs.begin(), rungs.end(), times.begin(), autocorrelation_time);
  return times;
}

}  // namespace morantail
