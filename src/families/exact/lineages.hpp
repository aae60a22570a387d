#pragma once

#include <functional>
#include <vector>

#include "families/exact/law.hpp"

/// The Markov chain of the number of lineages, backward in time.
namespace morantail::exact {

/// What happens to k lineages. Entry j is for losing j of them.
struct Losses {
  std::vector<Real> chance;       ///< in a generation; in continuous time a rate, and entry 0 is not read
  std::vector<Real> offspring{};  ///< E[U; j are lost], where it is wanted

  /// The chance, or rate, of losing any. It grows with k.
  [[nodiscard]] Real any() const;
};

using LineageChain = std::vector<Losses>;  ///< by k

/// The mean time to reach one lineage, by k.
std::vector<Real> mean_times(const LineageChain& chain);

/// With all its digits.
inline constexpr Real smallest_probability = std::numeric_limits<Real>::min() * 1e30L;

/// k lineages outlive fewer by a factor of k²/2 at most, and never merge sooner. So a state that is this much
/// rarer than one with fewer lineages can never matter again, in either tail.
inline constexpr Real negligible_state = 1e-32L;

enum class Clock { generations, continuous };

/// The law of the number of lineages, given that two or more are left, carried over spans of any length.
///
/// It uses uniformisation: events come at the rate of the fastest state, and in a slower state some do
/// nothing. A span is then a mixture over the number of events, in which every term is positive and rates of
/// 1e-18 keep their digits. Fast states soon die out, so the cost depends on the depth and not on the time.
class Lineages {
 public:
  /// `poll` is called often.
  Lineages(const LineageChain& chain, Clock clock, std::function<void()> poll);

  /// A span in which events come at one rate.
  struct Stretch {
    Real span = 0;
    Real rate = 0;
    Passage passage{};
    std::vector<Real> left_by_events{};  ///< the chance that two or more lineages outlast so many events
  };

  Passage advance(Real span);

  /// Advances by `span`, or by less if the rate of events can then be lowered.
  Stretch advance_at_one_rate(Real span);

  [[nodiscard]] const std::vector<Real>& law() const { return law_; }

  /// −ln of the chance that two lineages stay apart for a unit of time.
  [[nodiscard]] Real decay_rate() const;

 private:
  [[nodiscard]] int most() const { return static_cast<int>(law_.size()) - 1; }
  [[nodiscard]] bool goes_by_generations() const;
  [[nodiscard]] Real longest_stretch() const;
  Real apply_event(std::vector<Real>& law) const;
  Passage condition_on_survival(Real merged);

  const LineageChain& chain_;
  Clock clock_;
  std::function<void()> poll_;
  std::vector<Real> leaving_;  ///< by k
  std::vector<Real> law_;      ///< by k
};

}  // namespace morantail::exact
