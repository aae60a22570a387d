#pragma once

#include <span>
#include <vector>

#include "moves/rare_draws.hpp"
#include "process/outcome.hpp"

namespace morantail {

/// What a tilt makes of a history's rows so far.
struct Trail {
  double log_ratio = 0;  ///< ln of their fair probability over their tilted one
  double surprise = 0;   ///< how much of that, in −ln, came from rare outcomes of declared draws
  int bands = 0;         ///< the class of their rarity, or 0
  int lead = 0;          ///< which number made the rarest row rare, if none is declared
  int chances = 0;  ///< declared draws that could have had a rare outcome, since the last that was forced
};

/// Draws rows under a tilt, or watches what it makes of rows that are given.
///
/// A tilt that `forces` gives the n-th chance of a rare outcome the probability 1/(n + 1), however rare that
/// is, and begins to count again after each. So a history of any length has few of them, and any chain of
/// them is within reach. The outcome is stored as a pin, which replays without the tilt.
class Steering : public detail::Prompter {
 public:
  Steering(Tilt tilt, bool draws_as_before) : tilt_(std::move(tilt)) { box_muller = draws_as_before; }

  /// A new row under the tilt, for which the trail goes on. Its pins are added to `forced`, if that is given.
  Row tilted_row(int t, std::uint64_t& key, Row& random, std::vector<Pin>* forced);
  Row watched_row(int t, std::uint64_t key, std::span<const Pin> pins);

  /// Makes it the prompter of a leg of `xi`. The trail is that after `from` rows.
  void begin_leg(Xi& xi, int from, const Trail& before, bool tilted);
  Row row(int t, std::uint64_t& key, bool is_new, Row& fresh) override;
  void passed(int t) override;

  Trail trail;
  double ratio =
      1;  ///< a factor that is not yet in the trail, which spares the scouts a logarithm for each row
  std::vector<Trail> trails;      ///< entry t is after t rows of the last leg, unless the tilt is empty
  int coarse_row = limits::rows;  ///< the first of that leg with a coarse number
  int pins_read = 0;

 private:
  detail::Deviate steer(std::span<const double> weights, int position, detail::Deviate fair) override;

  Tilt tilt_;
  int t_ = 0;
  Row* random_ = nullptr;  ///< null unless the row is being tilted
  std::vector<Pin>* forced_ = nullptr;
  Xi* xi_ = nullptr;
  int from_ = 0;
  int next_pin_ = 0;
  bool tilted_ = false;
};

/// One number of a history, as a standard normal.
double number_of(const Xi& xi, int row, int position);
/// Those at the first `width` positions of the first rows.
void numbers_of(const Xi& xi, int rows, int width, std::vector<double>& z);
std::span<const Pin> pins_of(const Xi& xi, int row);

}  // namespace morantail
