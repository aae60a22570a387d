#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <span>
#include <utility>

#include "families/moran/schedule.hpp"
#include "random/distributions.hpp"

namespace morantail {

/// The members of a deme that bear one label. Labels are odd for carriers of the advantage.
///
/// Individuals whose label nobody shares are interchangeable, so they are counted together, under the labels
/// 0 and 1, until one of them has offspring. A population of any size then starts as one or two entries.
struct Family {
  int label = 0;
  int size = 0;

  [[nodiscard]] bool carriers() const { return label % 2 == 1; }
  [[nodiscard]] bool loners() const { return label < 2; }
};

/// Hands out the labels of new families.
class Labels {
 public:
  int next_like(int label) { return (last_ += 2) + label % 2; }

 private:
  int last_ = 0;
};

/// Reproduction where only two families are left, as in most generations of a long history. From the size of
/// the first family, gives its next size.
inline int reproduce_two(int size, int first, bool parent_in_first, int offspring, Row& row) {
  const int parents = static_cast<int>(parent_in_first);
  const int victims = std::max(offspring - 1, 0);
  return first - hypergeometric(row, size - 1, first - parents, victims) + parents * victims;
}

/// A deme as the sizes of its families, and the steps of a generation on it. No family is empty.
class Deme {
 public:
  Deme(int size, int carriers);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] std::span<const Family> families() const { return {families_.data(), families_.size()}; }
  [[nodiscard]] int entries() const { return static_cast<int>(families_.size()); }

  /// The rough cost of reproducing here, in the units of Simulator::effort.
  [[nodiscard]] int effort() const { return entries() * (size_ <= 1000 ? 3 : 6); }

  /// The label that all members bear, or 0.
  [[nodiscard]] int sole_label() const {
    return entries() == 1 && !families_[0].loners() ? families_[0].label : 0;
  }

  /// The size of the first family if there are exactly two, or else 0.
  [[nodiscard]] int first_of_two() const {
    return entries() == 2 && !families_[0].loners() && !families_[1].loners() ? families_[0].size : 0;
  }

  /// Loners count as one member.
  [[nodiscard]] Family largest() const;
  [[nodiscard]] int members(int label) const;
  [[nodiscard]] int carriers() const;

  /// The entry of a uniformly picked member.
  int pick(Row& row) const { return entry_at(row.below(size_)); }

  int pick_by_fitness(Row& row, double advantage) const;

  /// Copies of a member of entry `parent` replace `offspring` − 1 others.
  void reproduce(int parent, int offspring, Labels& labels, Row& row);

  void resize(int size, Labels& labels, Row& row);

  /// Swaps a uniformly picked member with one of another deme. Returns the labels that leave and come.
  std::pair<int, int> swap_member(Deme& other, Row& row);

 private:
  [[nodiscard]] int entry_at(int place) const {
    // No early exit: with the few families of the tail, a mispredicted branch costs more than the whole loop.
    int entry = 0;
    for (const Family& family : families_) entry += static_cast<int>((place -= family.size) >= 0);
    return entry;
  }

  void remove_members(int count, int among, Row& row);
  void add_copies(int count, Labels& labels, Row& row);
  void add_copies_of_loners(int entry, int count, Labels& labels, Row& row);
  void add_member(int label);
  void drop_empty_families();

  boost::container::small_vector<Family, 4> families_;
  int size_;
};

}  // namespace morantail
