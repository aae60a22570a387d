#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "process/kernel.hpp"

/// Rows in which one number lies very close to 0 or to 1.
///
/// The generator can be run backward, so there is a key for any value of any one number. A rare row is thus
/// an ordinary key, which is merely drawn more often than its due.
namespace morantail {

/// The `position`-th 64 bits of a row, from 0.
std::uint64_t number_in(std::uint64_t key, int position);
std::uint64_t key_with(int position, std::uint64_t number);

/// Rare rows for the edit move to propose, on all scales of rarity.
class RareProposals {
 public:
  explicit RareProposals(const Kernel& kernel);

  /// True if the process has said where its rare draws are.
  [[nodiscard]] bool are_known() const { return are_known_; }
  [[nodiscard]] std::uint64_t draw(Row& random) const;
  /// ln of how much more often than a fair draw `draw` gives this row.
  [[nodiscard]] double log_density(std::uint64_t key, std::span<const detail::Pin> pins = {}) const;

 private:
  int draws_;
  bool are_known_;
  std::vector<RareDraw> strata_;
  std::vector<double> cumulative_;  ///< of the strata's chances
  std::vector<double> density_;     ///< by position, side and the number of equal leading bits
};

/// A law of rows under which regrow meets rare draws often. Row t is tilted with probability 1/(2t): one of
/// its numbers then lies within 2^−(6 + 2b)/t of an end, for a *band* b. An ordinary history has such a row
/// with a probability that hardly depends on its length.
///
/// That is a blind search. Where a process declares its draws, the tilt `forces` their rare outcomes instead,
/// as `Steering` does, and a history's band tells how much forcing it took.
struct Tilt {
  static constexpr int bands = 18;  // the last, 1e-12, leaves 2^24 keys to draw the row's other numbers from

  static constexpr double surprise_per_band = 5;

  int first_band = 0;
  int last_band = -1;
  std::vector<double> leads{};  ///< the chance of each position and side, at 2 · position + side
  bool forces = false;

  struct Surprise {
    int bands = 0;     ///< one more than the rarest band that the row lies in, or 0
    int lead = 0;      ///< which number does
    double ratio = 1;  ///< its fair probability over its tilted one
  };

  [[nodiscard]] bool has_bands() const { return last_band >= first_band; }
  [[nodiscard]] bool empty() const { return !has_bands() && !forces; }
  /// How many values a history's `bands` can have.
  [[nodiscard]] int classes() const { return forces ? bands + 1 : last_band + 2; }
  /// Rows count from 0.
  [[nodiscard]] std::uint64_t draw(int row, Row& random) const;
  [[nodiscard]] Surprise surprise(int row, std::uint64_t key, std::span<const detail::Pin> pins = {}) const;
  /// At most the chance that a fair history of so many rows has one in the band.
  [[nodiscard]] double fair_share(int band, int rows) const;

  static void fields(auto& self, auto& archive) {
    archive(self.first_band, self.last_band, self.leads, self.forces);
  }
};

/// Leads for a process of which nothing is known: earlier numbers decide more.
std::vector<double> even_leads(int draws);

}  // namespace morantail
