#include "tuning/redraw_tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace morantail {
namespace {

constexpr int redraw_moves = 32;  // in a sweep: about ten of each class
/// Acceptance falls by up to 0.35 for each factor e in a count, so this can't oscillate.
constexpr double redraw_gain = 2.5;

std::array<double, 3> class_sizes(const Brief& brief, int rows) {
  const auto size = [&](int kind) {
    return std::min(1.0 * brief.kernel.array_form.layout[kind] * rows, 1e9);
  };
  return {size(0), size(1), size(2)};
}

}  // namespace

void begin_redraw(Setup& setup, const Brief& brief) {
  const RedrawCounts given =
      brief.options.redraw.value_or(RedrawCounts{1, 1, brief.kernel.array_form.layout[2]});
  std::array<double, 3> counts{1.0 * given.parent, 1.0 * given.offspring, 1.0 * given.survivors};
  const std::array<double, 3> largest = class_sizes(brief, setup.plan.w_max());
  for (std::size_t kind = 0; kind < counts.size(); ++kind) {
    if (counts[kind] <= largest[kind]) continue;
    setup.notes.push_back(fmt::format("A redraw count of {} is cut to the size of its class, {}.",
                                      counts[kind], largest[kind]));
    counts[kind] = largest[kind];
  }
  setup.plan.redraw_counts.assign(brief.rungs(), counts);
  setup.plan.long_start = brief.options.start == Start::long_history;
  setup.plan.moves.assign(brief.rungs(), redraw_moves);
}

void adapt_redraw(Plan& plan, const Brief& brief, const std::vector<Usage>& usage) {
  for (int rung = 0; rung < length(usage) && !brief.options.redraw; ++rung) {
    adapt_redraw_counts(plan.redraw_counts[rung], usage[rung], class_sizes(brief, plan.w_max()));
  }
  plan.moves = balance_moves(usage, 0, redraw_moves);
}

void adapt_redraw_counts(std::array<double, 3>& counts, const Usage& usage,
                         const std::array<double, 3>& largest) {
  for (std::size_t kind = 0; kind < counts.size(); ++kind) {
    const double acceptance =
        static_cast<double>(usage.accepted[kind]) / std::max(static_cast<double>(usage.proposed[kind]), 1.0);
    counts[kind] = std::clamp(counts[kind] * std::exp(redraw_gain * (acceptance - 0.5)), 1.0, largest[kind]);
  }
}

}  // namespace morantail
