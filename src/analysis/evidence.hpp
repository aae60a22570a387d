#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/wham.hpp"
#include "process/axis.hpp"
#include "process/kernel.hpp"
#include "process/outcome.hpp"

/// Everything that a result is computed from, whichever sampler or merge it came from.
namespace morantail {

/// One history's point in the scatter of the recorder against the number of steps.
struct Sample {
  std::int64_t index = 0;  ///< of its sweep, or in direct sampling its own
  int w = 0;
  std::uint64_t recorded = 0;

  static void fields(auto& self, auto& archive) { archive(self.index, self.w, self.recorded); }
};

/// A history that is kept for replay: a fair draw, given its score. Of those in a drawer, a run of
/// neighbouring bins, the one with the lowest ticket stays.
struct Specimen {
  std::int64_t drawer = 0;
  double ticket = 0;
  double score = 0;
  Xi xi{};

  static void fields(auto& self, auto& archive) { archive(self.drawer, self.ticket, self.score, self.xi); }
};

/// Saves or restores the member `xi` of some items.
void map_histories(const Mapping& map, auto& items) {
  map.rows("keys", items, [](auto& item) -> Keys& { return item.xi.keys; });
  std::vector<std::pair<int, Pin>> pins;
  for (int i = 0; i < length(items); ++i) {
    for (const Pin& pin : std::exchange(items[i].xi.pins, {})) pins.emplace_back(i, pin);
  }
  map.column("pin_owner", pins, [](auto& entry) -> int& { return entry.first; });
  map.column("pin_row", pins, [](auto& entry) -> int& { return entry.second.row; });
  map.column("pin_position", pins, [](auto& entry) -> int& { return entry.second.position; });
  map.column("pin_z", pins, [](auto& entry) -> double& { return entry.second.z; });
  for (const auto& [owner, pin] : pins) items.at(owner).xi.pins.push_back(pin);
}

void map_samples(const Mapping& map, std::vector<Sample>& samples);
void map_specimens(const Mapping& map, std::vector<Specimen>& specimens);
std::size_t bytes_of(const std::vector<Specimen>& specimens);
/// Both are in increasing order of their drawers.
void add_specimens(std::vector<Specimen>& kept, std::vector<Specimen> others);

/// What a block holds besides its counts, where the histories of a bin differ in weight or in score. The sums
/// are made such that plain averages of them give the weighted means, and their errors.
struct Weighting {
  Margins excess{};  ///< counts with the influence that the bins' mean weights leave out
  std::vector<double> recorded{};
  std::vector<double> offset{};  ///< of the scores below the upper edge, in bins
};

/// A block, with every vector but the excess covering bins 0 … bins + 1.
struct Part : Weighting {
  std::vector<Histogram> counts{};
};

struct Evidence {
  Axis axis;
  std::vector<double> theta;
  std::vector<std::vector<double>> log_weight;  ///< by rung and bin
  std::vector<Bytes> blocks;                    ///< each a packed Block, without cells
  std::vector<Weighting> weightings;            ///< by block, or none
  std::optional<Recorder> recorder;
  std::vector<std::array<double, 2>> scatter;
  std::vector<Specimen> specimens;
  double roots = 0;   ///< independent first rows that were tried; 0 if that is not known
  int left_end = 0;   ///< the bin at which the precision of the left tail is taken; 0 if it is not wanted
  int right_end = 0;  ///< the last bin, unless no history gets that far
  std::vector<std::string> problems;  ///< what the sampler has found wrong
  std::vector<std::string> notes;
  bool open_ended = false;  ///< unbiased, and its blocks tell all times apart: the axis came afterwards

  /// Adds the history if it is in the range and has a recorder.
  void add_to_scatter(const Sample& sample);

  [[nodiscard]] Part part(int b) const;
  [[nodiscard]] Part total() const;

  void tie(const Mapping& map);
};

void map_axis(const Mapping& map, Axis& axis);

}  // namespace morantail
