#pragma once

#include <functional>
#include <span>
#include <vector>

#include "families/exact/law.hpp"

namespace morantail::exact {

/// Told of the multiplications that are about to be made. It may throw to give up.
using Spend = std::function<void(double operations)>;

/// Carries the law of an absorbing Markov chain over time, at constant rates that may differ by any factor.
///
/// Every sum has positive terms, so a rare state keeps its digits. A short span is uniformised: events come
/// at the rate of the fastest state, and in a slower one some do nothing. For a long span the matrix of a
/// short one is squared again and again.
class Flow {
 public:
  /// A law starts with two entries that are no states: what is absorbed, and the mean time until then.
  enum Entry { merged, waited, first_state };

  /// No state is given less, relative to the others. So 0 always means impossible.
  static constexpr double least_mass = 1e-250;

  struct Jump {
    int from = 0;
    int to = 0;
    double rate = 0;
  };

  /// `jumps` are in the order of `from`. The states come in levels, and no jump leads to a later level. So a
  /// law may end with any level.
  Flow(std::vector<Jump> jumps, std::vector<int> level_ends, Spend spend);

  /// The law is that of a chain which is not yet absorbed, before and after. Its `waited` is that of the
  /// span.
  Passage advance(std::vector<double>& law, double span);

  [[nodiscard]] double fastest_rate(int entries) const;

  /// So many events are uniformised at once, and e^−events is still far from underflow.
  static constexpr double most_events = 128;

 private:
  [[nodiscard]] std::span<const Jump> jumps_within(int entries) const;
  void uniformise(std::span<double> law, double span) const;
  bool choose_power(int entries, double span);
  void square();
  void apply_power(std::vector<double>& law) const;

  std::vector<Jump> jumps_;
  std::vector<int> level_ends_;
  Spend spend_;
  std::vector<double> leaving_;

  /// By rows, the law after `power_span_` from each state. The states' share is to be multiplied by e^scale.
  std::vector<double> power_;
  int power_size_ = 0;
  double power_span_ = 0;
  double scale_ = 0;
  /// How long the rates will last is not known. So a matrix is made, or squared, once doing without has cost
  /// as much as that does.
  double wasted_ = 0;
};

}  // namespace morantail::exact
