#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/evidence.hpp"

/// What moves have seen. Nothing in it depends on the order in which tallies are added, and so on the ranks.
namespace morantail {

/// Where a history has been of late.
///
/// One that has been home, at the median, has forgotten its past, so the excursions that reach a W count the
/// independent histories seen there. Nothing counts before the first visit home. On the left an excursion
/// counts only once it is back, as the survey there would take walkers that it has trapped for a success.
struct Excursion {
  int highest = std::numeric_limits<int>::max();
  int lowest = 0;
  /// To the left end since it was last home, and to the right end since its first row was last changed.
  std::array<std::int64_t, 2> visits{};

  static void fields(auto& self, auto& archive) { archive(self.highest, self.lowest, self.visits); }
};

/// The visits to one end of the range, in bunches that are independent of each other.
struct Bunches {
  Wide visits = 0;
  Wide squares = 0;

  void add(std::int64_t bunch) {
    visits += static_cast<std::uint64_t>(bunch);
    squares += Wide(bunch) * static_cast<std::uint64_t>(bunch);
  }
  /// Kish's effective number of bunches.
  [[nodiscard]] double number() const {
    return static_cast<double>(visits) * static_cast<double>(visits) / static_cast<double>(squares);
  }

  static void fields(auto& self, auto& archive) { archive(self.visits, self.squares); }
};

/// What moves have cost, and how they fared. Arrays are by the class of a redraw; other moves use the first.
struct Usage {
  std::array<std::int64_t, 3> proposed{};
  std::array<std::int64_t, 3> accepted{};
  std::int64_t generations = 0;
  std::int64_t effort = 0;
  std::int64_t edits = 0;  ///< those of the moves, and below of the effort, that were edits
  std::int64_t edit_effort = 0;

  Usage& operator+=(const Usage& other);
  [[nodiscard]] std::int64_t moves() const { return proposed[0] + proposed[1] + proposed[2]; }

  static void fields(auto& self, auto& archive) {
    archive(self.proposed, self.accepted, self.generations, self.effort, self.edits, self.edit_effort);
  }
};

Usage total_usage(const std::vector<Usage>& rungs);

/// How one kind of shake has fared in one zone.
struct Shaken {
  static constexpr double unit = 0x1p-16;  ///< of the progress

  std::int64_t tried = 0;
  std::int64_t accepted = 0;
  std::int64_t progress = 0;
  std::int64_t effort = 0;

  void operator+=(const Shaken& other) {
    *this = {tried + other.tried, accepted + other.accepted, progress + other.progress,
             effort + other.effort};
  }
  static void fields(auto& self, auto& archive) {
    archive(self.tried, self.accepted, self.progress, self.effort);
  }
};

/// How the steps have drawn from their rows, as in Meter.
struct Draws {
  std::int64_t drawn = 0;
  int widest = 0;
  bool declares = false;

  void operator+=(const Draws& other) {
    *this = {drawn + other.drawn, std::max(widest, other.widest), declares || other.declares};
  }
  static void fields(auto& self, auto& archive) { archive(self.drawn, self.widest, self.declares); }
};

/// Vectors by rung may end early.
struct Tally {
  Block block{};
  std::vector<Usage> usage{};  ///< by rung
  Histogram cuts{};            ///< by the number of rows that regrow kept, where W counts steps
  /// The running sum of this is the number of excursions that have reached each W.
  Histogram arrival_steps{};
  std::vector<std::int64_t> swaps_tried{};  ///< by the lower rung of the pair
  std::vector<std::int64_t> swaps_made{};

  std::int64_t roots = 0;            ///< first rows that were drawn afresh
  std::array<Bunches, 2> bunches{};  ///< at the left end, and at the right
  std::vector<double> outliers{};    ///< some of the scores at the W that a survey is exploring, in order
  bool fractional = false;           ///< a score was not a whole number
  std::vector<Specimen> specimens{};

  std::vector<Shaken> shakes{};  ///< by zone, side and kind
  Draws draws{};
  Histogram coarse{};  ///< by W: counts of histories with a coarse number
  /// The least that the weight at the explored W would have had to rise, in ln, for a history there to count.
  double price = infinity;

  Tally& operator+=(const Tally& other);
  [[nodiscard]] Histogram arrivals() const;
  /// Adds the excursions that have reached each end.
  void count_trips(std::array<std::int64_t, 2>& trips, int left_end, int right_end) const;

  /// Leaves out what is by W or by cell.
  void tie(const Mapping& map);
  static void fields(auto& self, auto& archive) {
    archive(self.block, self.usage, self.cuts, self.arrival_steps, self.swaps_tried, self.swaps_made,
            self.roots, self.bunches, self.outliers, self.fractional, self.specimens, self.shakes, self.draws,
            self.coarse, self.price);
  }
};

}  // namespace morantail
