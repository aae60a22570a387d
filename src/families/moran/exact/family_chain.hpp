#pragma once

#include <array>
#include <functional>
#include <vector>

#include "families/exact/law.hpp"
#include "families/moran/offspring.hpp"

namespace morantail::exact {

struct Weight {
  Real probability = 0;
  Real offspring = 0;  ///< E[sum of U so far; this state]

  Weight operator*(Real factor) const { return {probability * factor, offspring * factor}; }
  Weight operator+(const Weight& other) const {
    return {probability + other.probability, offspring + other.offspring};
  }
  void operator+=(const Weight& other) { *this = *this + other; }
};

using Weights = std::vector<Weight>;

/// A possible state is never given less, so no step can underflow, and 0 always means impossible.
inline constexpr Real least_weight = tiny(0.61);

inline Weight kept_possible(const Weight& weight) {
  return weight.probability > 0 && weight.probability < least_weight ? Weight{least_weight, 0} : weight;
}

/// `kin` have the family's fitness but another founder. Without selection they count as strangers.
enum Kind { family, strangers, kin };

/// The number of members of each kind.
using Makeup = std::array<int, 3>;

/// One deme as one founder's family sees it, and what reproduction and a change of size do to its law. It
/// numbers the makeups so that the number doesn't depend on the strangers, and so not on the deme's size.
class Makeups {
 public:
  explicit Makeups(bool with_kin) : with_kin_(with_kin) {}

  [[nodiscard]] int kinds() const { return with_kin_ ? 3 : 2; }
  [[nodiscard]] int count(int size) const { return with_kin_ ? (size + 1) * (size + 2) / 2 : size + 1; }
  [[nodiscard]] std::vector<Makeup> all(int size) const;

  [[nodiscard]] int index(const Makeup& makeup) const {
    return with_kin_ ? count(makeup[family] + makeup[kin] - 1) + makeup[family] : makeup[family];
  }

  /// `fitness` is the family's, where that of strangers is 1.
  [[nodiscard]] Weights reproduce(const Weights& law, int size, const std::vector<Mass>& offspring,
                                  Real fitness) const;
  [[nodiscard]] Weights resize(Weights law, int size, int new_size) const;

 private:
  template <class Visit>
  void for_each(int size, const Visit& visit) const;
  void remove_one(Weights& law, int size) const;
  [[nodiscard]] Weights grow(const Weights& law, int size, int added) const;

  bool with_kin_;
};

/// Whether some founders are fitter than others.
bool is_selective(const Moran& model);

/// The Markov chain of one founder's family, forward in time. Only one family can take over, so the sum over
/// founders of the chance that theirs does so at t is P(T = t).
///
/// A state is a number whose digits are the makeups of the demes. With selection, a last digit says whether
/// the founder was a carrier.
class FamilyChain {
 public:
  /// What leaves the chain in a generation.
  struct Exits {
    Weight fixed;
    Real lost = 0;
  };

  /// `poll` is called often.
  FamilyChain(const Moran& model, std::function<void()> poll);

  /// The number of founders whose family starts in each state.
  [[nodiscard]] Weights founders() const;

  /// One generation. With a `population`, it includes the change to that size, which lasts.
  Exits advance(Weights& law, std::optional<int> population = {});

  /// The family's share of the population. The shares of all families add up to 1, so their sum under the law
  /// is P(T > t), with no subtraction.
  [[nodiscard]] Real share(int state) const { return members_[state] * one_member_; }

 private:
  using DemeStep = std::function<Weights(const Weights& deme, bool carrier)>;

  void set_deme_size(int size);
  [[nodiscard]] int place(int deme) const;
  void in_each_deme(Weights& law, int new_size, const DemeStep& step) const;
  void migrate(Weights& law, int deme) const;
  Exits take_exits(Weights& law) const;

  const Moran& model_;
  std::function<void()> poll_;
  Demes demes_;
  int types_;
  Makeups makeups_;
  int deme_size_ = 0;
  std::vector<Mass> offspring_;
  std::vector<Makeup> digits_;
  std::vector<int> members_;  ///< of the family, by state
  Real one_member_ = 0;
};

}  // namespace morantail::exact
