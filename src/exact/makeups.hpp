#pragma once

#include <array>
#include <vector>

#include "exact/law.hpp"
#include "models/offspring.hpp"

/// One deme as one founder's family sees it, and what reproduction and a change of size do to its law.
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

/// Numbers the makeups so that the number doesn't depend on the strangers, and so not on the deme's size.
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

}  // namespace morantail::exact
