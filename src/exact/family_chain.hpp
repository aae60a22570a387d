#pragma once

#include <functional>
#include <vector>

#include "exact/makeups.hpp"
#include "models/model.hpp"

namespace morantail::exact {

/// Whether some founders are fitter than others.
bool is_selective(const Model& model);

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
  FamilyChain(const Model& model, std::function<void()> poll);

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

  const Model& model_;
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
