#pragma once

#include <map>
#include <span>
#include <vector>

#include "families/moran/deme.hpp"
#include "families/moran/evolution.hpp"

namespace morantail {

/// Who sits where, as a forward kernel reports its events. A kernel knows only how many of each family take
/// part in one; which ones is a uniform choice, made here.
class Seating {
 public:
  Seating(const Schedule& schedule, Row choices);

  /// Labels are the kernel's. `after` is the deme as the event has left it.
  void reproduce(int deme, int parent_label, int offspring, const Deme& after);
  void resize(int deme, const Deme& after);
  void swap(int deme, int label, int other_deme, int other_label);

  /// With the super parents of the latest reproduction.
  [[nodiscard]] Generation generation(int t, bool fixed) const;

 private:
  struct Member {
    int ancestor = 0;
    int label = 0;
  };
  using Members = std::vector<Member>;

  int pick(const Members& members, int label);
  /// The places of those for whom their family has no room. `room` is left with what nobody has taken.
  std::vector<int> surplus(const Members& members, std::map<int, int>& room, int exempt = -1);
  template <class T>
  void shuffle(std::span<T> items);

  std::vector<Members> demes_;
  std::vector<int> parents_;
  std::vector<int> offspring_;
  Row choices_;
};

}  // namespace morantail
