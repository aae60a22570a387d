#include "tuning/chart.hpp"

#include <algorithm>

namespace morantail {
namespace {

constexpr int kept_histories = 32;
constexpr std::size_t most_kept_bytes = 64'000;  // of one; the heated scouts leave larger ones alone
/// A W is coarse if so many of its counts are, and a twentieth of them.
constexpr std::int64_t fewest_coarse = 32;

}  // namespace

void Chart::note(const Tally& round, bool rightward, const Walkers& walkers) {
  const Marks& marks = course.marks;
  pace.balance_survey(round, rightward, marks, walkers);
  if (!marks.scored) return;
  fractional = fractional || round.fractional;
  const auto differs = [&](double score) { return score != lowest; };
  has_varied = has_varied || std::ranges::any_of(round.outliers, differs) ||
               std::ranges::any_of(walkers, differs, &Walker::score);

  Walkers& kept = deepest[static_cast<std::size_t>(rightward)];
  for (const Walker& walker : walkers) {
    const bool is_new = std::ranges::count(kept, walker.xi, &Walker::xi) == 0;
    if (is_new && bytes_of(walker.xi) <= most_kept_bytes) kept.push_back(walker);
  }
  std::ranges::stable_sort(kept, {},
                           [&](const Walker& walker) { return rightward ? -walker.score : walker.score; });
  kept.resize(std::min(length(kept), kept_histories));

  const Histogram counts = pooled_counts(round.block.counts);
  for (int w = 1; w < std::min(length(round.coarse), length(counts)); ++w) {
    if (round.coarse[w] < std::max(fewest_coarse, counts[w] / 20) || (rightward ? w <= home : w >= home))
      continue;
    if (rightward) coarse[1] = std::min(coarse[1], marks.highest_at(w - 1));
    if (!rightward) coarse[0] = std::max(coarse[0], marks.lowest_at(w + 1));
  }
}

}  // namespace morantail
