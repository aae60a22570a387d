#include "families/moran/deme.hpp"

#include <algorithm>

namespace morantail {

Deme::Deme(int size, int carriers) : families_{{1, carriers}, {0, size - carriers}}, size_(size) {
  drop_empty_families();
}

Family Deme::largest() const {
  Family largest{0, 1};
  for (const Family& family : families_)
    largest = !family.loners() && family.size >= largest.size ? family : largest;
  return largest;
}

int Deme::members(int label) const {
  int members = 0;
  for (const Family& family : families_) members += family.label == label ? family.size : 0;
  return members;
}

int Deme::carriers() const {
  int carriers = 0;
  for (const Family& family : families_) carriers += family.carriers() ? family.size : 0;
  return carriers;
}

int Deme::pick_by_fitness(Row& row, double advantage) const {
  const int carriers = this->carriers();
  auto [carrier, place] = choose_by_fitness(row.uniform(), carriers, size_ - carriers, advantage);
  int entry = 0;
  for (const Family& family : families_) {
    place -= family.carriers() == carrier ? family.size : 0;
    entry += static_cast<int>(place >= 0);
  }
  return entry;
}

void Deme::reproduce(int parent, int offspring, Labels& labels, Row& row) {
  if (offspring <= 1) return;
  if (const int first = first_of_two()) {
    families_[0].size = reproduce_two(size_, first, parent == 0, offspring, row);
    families_[1].size = size_ - families_[0].size;
    if (families_[0].size == 0 || families_[1].size == 0) drop_empty_families();
    return;
  }
  --families_[parent].size;
  remove_members(offspring - 1, size_ - 1, row);
  if (families_[parent].loners()) {
    // Families stay in order of age, ahead of the loners, so that an edited history changes little.
    families_.insert(families_.begin() + parent, {labels.next_like(families_[parent].label), offspring});
  } else {
    families_[parent].size += offspring;
  }
  drop_empty_families();
}

void Deme::resize(int size, Labels& labels, Row& row) {
  if (size < size_) remove_members(size_ - size, size_, row);
  if (size > size_) add_copies(size - size_, labels, row);
  size_ = size;
  drop_empty_families();
}

std::pair<int, int> Deme::swap_member(Deme& other, Row& row) {
  Family& mine = families_[pick(row)];
  Family& theirs = other.families_[other.pick(row)];
  --mine.size;
  --theirs.size;
  const int leaving = mine.label;
  const int coming = theirs.label;
  add_member(coming);
  other.add_member(leaving);
  return {leaving, coming};
}

void Deme::remove_members(int count, int among, Row& row) {
  if (count < entries()) {
    for (; count > 0; --count) --families_[entry_at(row.below(among--))].size;
    return;
  }
  for (Family& family : families_) {
    const int removed = family.size == among ? count : hypergeometric(row, among, family.size, count);
    among -= family.size;
    count -= removed;
    family.size -= removed;
  }
}

void Deme::add_copies(int count, Labels& labels, Row& row) {
  int among = size_;
  for (int entry = 0, old_entries = entries(); entry < old_entries; ++entry) {
    const int copies = binomial(row, among, families_[entry].size, count);
    among -= families_[entry].size;
    count -= copies;
    if (families_[entry].loners()) {
      add_copies_of_loners(entry, copies, labels, row);
    } else {
      families_[entry].size += copies;
    }
  }
}

void Deme::add_copies_of_loners(int entry, int count, Labels& labels, Row& row) {
  const Family loners = families_[entry];
  const int first_new = entries();
  for (; count > 0; --count) {
    // The loners that have been copied already count as the first ones.
    const int copied = first_new + row.below(loners.size);
    if (copied < entries()) {
      ++families_[copied].size;
    } else {
      --families_[entry].size;
      families_.push_back({labels.next_like(loners.label), 2});
    }
  }
}

void Deme::add_member(int label) {
  const auto kin = std::ranges::find(families_, label, &Family::label);
  if (kin == families_.end()) {
    families_.push_back({label, 1});
  } else {
    ++kin->size;
  }
  drop_empty_families();
}

void Deme::drop_empty_families() {
  std::size_t kept = 0;
  for (const Family family : families_) {
    families_[kept] = family;
    kept += static_cast<std::size_t>(family.size > 0);
  }
  while (families_.size() > kept) families_.pop_back();
}

}  // namespace morantail
