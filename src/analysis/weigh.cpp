#include "analysis/weigh.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric.hpp"

namespace morantail {
namespace {

using Table = std::vector<std::vector<double>>;

/// A block by cell. As with bins, entry 0 is unused.
struct FinePart {
  Margins counts;
  Weighting weighting;
  std::vector<Histogram> by_bin;
};

/// The cells, and what each block has counted in them.
struct Fine {
  std::vector<double> edges;  ///< the upper edge of each cell's own bin
  double width = 0;
  Table log_weight;  ///< by rung and cell
  int blocks = 0;
  std::function<FinePart(int)> part;
};

class Reduction {
 public:
  Reduction(const Fine& fine, const Axis& axis) : fine_(fine), axis_(axis), wham_(sum_up()) {
    std::vector<double> log_p(axis.bins + 2, -infinity);
    for (const double edge : fine.edges) bin_.push_back(axis.bin_of(edge));
    for_each_cell([&](int c) { log_p[bin_[c]] = log_add(log_p[bin_[c]], wham_.log_p()[c]); });
    log_share_.resize(bin_.size());
    share_.resize(bin_.size());
    for_each_cell([&](int c) { share_[c] = std::exp(log_share_[c] = wham_.log_p()[c] - log_p[bin_[c]]); });
  }

  void fill(Evidence& evidence) const {
    evidence.log_weight.clear();
    for (const std::vector<double>& rung : fine_.log_weight)
      evidence.log_weight.push_back(mean_weights(rung));
    if (!wham_.solved())
      evidence.problems.emplace_back("The WHAM equations over the levels could not be solved.");
    const Wham coarse(total_.by_bin, evidence.log_weight);
    std::vector<Bytes> blocks;
    std::vector<Weighting> weightings;
    for (int b = 0; b < fine_.blocks; ++b) {
      const FinePart part = fine_.part(b);
      weightings.push_back(weighting_of(part, coarse, evidence.recorder.has_value()));
      blocks.push_back(pack(Block{.counts = part.by_bin}));
    }
    evidence.blocks = std::move(blocks);
    evidence.weightings = std::move(weightings);
  }

 private:
  Wham sum_up() {
    for (int b = 0; b < fine_.blocks; ++b) {
      const FinePart part = fine_.part(b);
      total_.counts += part.counts;
      add_to(total_.weighting.recorded, part.weighting.recorded);
      add_to(total_.weighting.offset, part.weighting.offset);
      total_.by_bin.resize(part.by_bin.size());
      for (int k = 0; k < length(part.by_bin); ++k) add_to(total_.by_bin[k], part.by_bin[k]);
    }
    return {total_.counts.in_bin, total_.counts.on_rung, fine_.log_weight};
  }

  void for_each_cell(const auto& visit) const {
    for (int c = 1; c < length(bin_); ++c) {
      if (total_.counts.in_bin[c] > 0) visit(c);
    }
  }

  /// The mean in each bin, under the estimated law.
  [[nodiscard]] std::vector<double> mean(const auto& value_of) const {
    std::vector<double> means(axis_.bins + 2);
    for_each_cell([&](int c) { means[bin_[c]] += share_[c] * value_of(c); });
    return means;
  }

  /// An empty bin gets the weight of the nearest one below that has counts, or of the lowest.
  [[nodiscard]] std::vector<double> mean_weights(const std::vector<double>& by_cell) const {
    std::vector<double> means(axis_.bins + 2, not_a_number);
    for_each_cell([&](int c) {
      double& sum = means[bin_[c]];
      sum = log_add(std::isnan(sum) ? -infinity : sum, log_share_[c] + by_cell[c]);
    });
    double last = *std::ranges::find_if(means, [](double value) { return !std::isnan(value); });
    for (double& value : means) last = value = std::isnan(value) ? last : value;
    // Rounding must not hide that a rung is unbiased.
    if (std::ranges::all_of(by_cell, [](double value) { return value == 0; })) std::ranges::fill(means, 0);
    return means;
  }

  [[nodiscard]] Weighting weighting_of(const FinePart& part, const Wham& coarse, bool with_recorder) const {
    const std::vector<double> fine_shift = wham_.influence(Margins(part.counts) += part.weighting.excess);
    const std::vector<double> shift = mean([&](int c) { return fine_shift[c]; });
    const Margins counts = coarse.margins(part.by_bin);
    std::vector<double> missed = coarse.influence(counts);
    for (int bin = 0; bin < length(missed); ++bin) missed[bin] = shift[bin] - missed[bin];
    // The constant is free. With this one, a merge can drop the overflow bin and leave the rest as it is.
    for (double& value : missed) value -= missed.back();

    // Each cell adds `base` + `scale` · its own mean.
    const auto sums_of = [&](std::vector<double> Weighting::*sums, const auto& base, double scale) {
      const auto own = [&](int c) { return (total_.weighting.*sums)[c] / total_.counts.in_bin[c]; };
      std::vector<double> result = mean([&](int c) { return base(c) + scale * own(c); });
      const std::vector<double> pull = mean([&](int c) {
        const double excess = (part.weighting.*sums)[c] - part.counts.in_bin[c] * own(c);
        return (fine_shift[c] - shift[bin_[c]]) * (base(c) + scale * own(c)) +
               scale * excess / total_.counts.in_bin[c];
      });
      for (int bin = 0; bin < length(result); ++bin) {
        result[bin] = counts.in_bin[bin] * result[bin] + coarse.counts()[bin] * pull[bin];
      }
      return result;
    };
    Weighting weighting{coarse.margins_for(missed)};
    const auto zero = [](int /*c*/) { return 0.0; };
    if (with_recorder) weighting.recorded = sums_of(&Weighting::recorded, zero, 1);
    const auto below_edge = [&](int c) { return (axis_.edge(bin_[c]) - fine_.edges[c]) / axis_.width; };
    if (!axis_.is_unit())
      weighting.offset = sums_of(&Weighting::offset, below_edge, fine_.width / axis_.width);
    return weighting;
  }

  const Fine& fine_;
  const Axis& axis_;
  FinePart total_;
  Wham wham_;
  std::vector<int> bin_;
  std::vector<double> log_share_;  ///< of a cell in its bin
  std::vector<double> share_;
};

FinePart empty_part(int cells, int rungs, int bins) {
  const std::vector<double> zeros(cells);
  return {{zeros, std::vector<double>(rungs)}, {{}, zeros, zeros}, std::vector(rungs, Histogram(bins + 2))};
}

}  // namespace

void weigh_cells(Evidence& evidence, const std::vector<Bytes>& blocks, double cell_width,
                 const std::function<double(int rung, const Cell&)>& log_weight) {
  std::vector<CellCount> cells;
  for (const Bytes& block : blocks) add_cells(cells, unpack<Block>(block).cells);
  const Axis unit{.width = cell_width};
  Axis& axis = evidence.axis;
  const double lowest = unit.times_width(cells.front().cell.bin);
  if (axis.bin_of(lowest) == 0) {
    const int bins = std::exchange(axis, axis_between(lowest, axis.t_max(), axis.scale, axis.width)).bins;
    evidence.right_end += axis.bins - bins;
    if (evidence.left_end > 0) evidence.left_end += axis.bins - bins;
  }

  const int rungs = length(evidence.theta);
  Fine fine{{lowest}, cell_width, Table(rungs, {0}), length(blocks), {}};
  for (const CellCount& entry : cells) {
    fine.edges.push_back(unit.times_width(entry.cell.bin));
    for (int k = 0; k < rungs; ++k) fine.log_weight[k].push_back(log_weight(k, entry.cell));
  }
  fine.part = [&](int b) {
    const auto block = unpack<Block>(blocks[b]);
    FinePart part = empty_part(length(fine.edges), rungs, axis.bins);
    int c = 1;
    for (const CellCount& entry : block.cells) {
      while (cells[c - 1].cell != entry.cell) ++c;
      part.counts.in_bin[c] = static_cast<double>(entry.count);
      part.weighting.recorded[c] = static_cast<double>(entry.recorded);
      part.weighting.offset[c] = static_cast<double>(entry.offset) * CellCount::offset_unit;
    }
    for (const CellCount& entry : block.binned) {
      part.by_bin.at(entry.cell.w)[axis.bin_of(unit.times_width(entry.cell.bin))] += entry.count;
      part.counts.on_rung[entry.cell.w] += static_cast<double>(entry.count);
    }
    return part;
  };
  Reduction(fine, axis).fill(evidence);
}

Evidence rebinned(Evidence evidence, const Axis& axis) {
  if (axis == evidence.axis) return evidence;
  const Axis& old = evidence.axis;
  const int rungs = length(evidence.theta);
  Fine fine{{}, old.width, evidence.log_weight, length(evidence.blocks), {}};
  for (int bin = 0; bin <= old.bins + 1; ++bin) fine.edges.push_back(old.edge(bin));
  fine.part = [&](int b) {
    const Part block = evidence.part(b);
    FinePart part = empty_part(old.bins + 2, rungs, axis.bins);
    part.weighting = static_cast<const Weighting&>(block);
    for (int bin = 1; bin <= old.bins + 1; ++bin) {
      const int new_bin = axis.bin_of(fine.edges[bin]);
      for (int k = 0; k < rungs; ++k) {
        part.by_bin[k][new_bin] += block.counts[k][bin];
        part.counts.in_bin[bin] += static_cast<double>(block.counts[k][bin]);
        part.counts.on_rung[k] += static_cast<double>(block.counts[k][bin]);
      }
    }
    return part;
  };
  if (axis.width != old.width) evidence.recorder.reset();
  if (!evidence.recorder) evidence.scatter.clear();
  std::erase_if(evidence.scatter, [&](const auto& point) { return point[0] > axis.t_max(); });
  Reduction(fine, axis).fill(evidence);
  const auto moved = [&](int bin) { return bin == 0 ? 0 : std::min(axis.bin_of(old.edge(bin)), axis.bins); };
  evidence.left_end = moved(evidence.left_end);
  evidence.right_end = moved(evidence.right_end);
  evidence.open_ended = false;
  evidence.axis = axis;
  return evidence;
}

}  // namespace morantail
