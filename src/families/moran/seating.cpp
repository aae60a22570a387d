#include "families/moran/seating.hpp"

#include <array>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {
namespace {

std::map<int, int> sizes_by_label(const Deme& deme) {
  std::map<int, int> sizes;
  for (const Family& family : deme.families()) sizes[family.label] = family.size;
  return sizes;
}

}  // namespace

Seating::Seating(const Schedule& schedule, Row choices) : demes_(schedule.demes.count), choices_(choices) {
  int ancestor = 0;
  for (Members& members : demes_) {
    members.resize(schedule.epochs.front().deme_size);
    for (Member& member : members) {
      ++ancestor;
      member = {ancestor, ancestor <= schedule.selection.carriers ? 1 : 0};
    }
  }
}

/// std::shuffle differs between vendors.
template <class T>
void Seating::shuffle(std::span<T> items) {
  for (int left = length(items); left > 1; --left) std::swap(items[left - 1], items[choices_.below(left)]);
}

int Seating::pick(const Members& members, int label) {
  int skipped = choices_.below(static_cast<int>(std::ranges::count(members, label, &Member::label)));
  int place = 0;
  while (members.at(place).label != label || skipped-- > 0) ++place;
  return place;
}

std::vector<int> Seating::surplus(const Members& members, std::map<int, int>& room, int exempt) {
  std::vector<int> places(members.size());
  std::iota(places.begin(), places.end(), 0);
  shuffle(std::span(places));
  std::erase_if(places, [&](int place) { return place == exempt || room[members[place].label]-- > 0; });
  return places;
}

void Seating::reproduce(int deme, int parent_label, int offspring, const Deme& after) {
  Members& members = demes_[deme];
  const int place = pick(members, parent_label);
  parents_.resize(demes_.size());
  offspring_.resize(demes_.size());
  parents_[deme] = deme * length(members) + place + 1;
  offspring_[deme] = offspring;
  if (offspring <= 1) return;
  std::map<int, int> room = sizes_by_label(after);
  Member& parent = members[place];
  if (Family{parent_label}.loners()) parent.label = room.rbegin()->first;  // the newest label is the highest
  room[parent.label] -= offspring;
  for (const int victim : surplus(members, room, place)) members[victim] = parent;
}

void Seating::resize(int deme, const Deme& after) {
  Members& members = demes_[deme];
  std::map<int, int> room = sizes_by_label(after);
  std::map<int, int> ancestors;
  for (const Member& member : members) ancestors[member.label] = member.ancestor;
  const std::vector<int> unseated = surplus(members, room);
  if (length(members) > after.size()) {
    for (const int place : unseated) members[place].ancestor = 0;
    std::erase_if(members, [](const Member& member) { return member.ancestor == 0; });
    return;
  }
  // In a deme that grows, those without room are the loners that have been copied. Each founds a new family.
  std::array<std::vector<int>, 2> founders;
  for (const int place : unseated) founders.at(members[place].label).push_back(place);
  const std::size_t old_size = members.size();
  for (auto [label, copies] : room) {
    if (!ancestors.contains(label)) {
      Member& founder = members[founders.at(label % 2).back()];
      founders.at(label % 2).pop_back();
      founder.label = label;
      ancestors[label] = founder.ancestor;
      --copies;
    }
    members.insert(members.end(), std::max(copies, 0), {ancestors[label], label});
  }
  shuffle(std::span(members).subspan(old_size));
}

void Seating::swap(int deme, int label, int other_deme, int other_label) {
  Member& leaving = demes_[deme][pick(demes_[deme], label)];
  std::swap(leaving, demes_[other_deme][pick(demes_[other_deme], other_label)]);
}

Generation Seating::generation(int t, bool fixed) const {
  Generation generation{t, {}, parents_, offspring_, fixed};
  for (const Members& members : demes_) {
    for (const Member& member : members) generation.labels.push_back(member.ancestor);
  }
  return generation;
}

}  // namespace morantail
