#include <algorithm>
#include <cmath>

#include "families/moran/exact/family_chain.hpp"

namespace morantail::exact {
namespace {

Makeup with_more(Makeup makeup, int kind, int count) {
  makeup[family] += kind == family ? count : 0;
  makeup[strangers] += kind == strangers ? count : 0;
  makeup[kin] += kind == kin ? count : 0;
  return makeup;
}

}  // namespace

/// In the order of their numbers.
template <class Visit>
void Makeups::for_each(int size, const Visit& visit) const {
  int i = 0;
  for (int alike = 0; alike <= size; ++alike) {
    for (int own = with_kin_ ? 0 : alike; own <= alike; ++own)
      visit(i++, Makeup{own, size - alike, alike - own});
  }
}

std::vector<Makeup> Makeups::all(int size) const {
  std::vector<Makeup> makeups;
  for_each(size, [&](int, const Makeup& makeup) { makeups.push_back(makeup); });
  return makeups;
}

/// In place, since a makeup is reached only from its own number and higher ones.
void Makeups::remove_one(Weights& law, int size) const {
  const Real each = Real{1} / size;
  for_each(size - 1, [&](int i, const Makeup& left) {
    const int one_more = index(with_more(left, family, 1));
    Weight sum = law[i] * (left[strangers] + 1) + law[one_more] * (left[family] + 1);
    if (with_kin_) sum += law[one_more - 1] * (left[kin] + 1);
    law[i] = sum * each;
  });
}

/// Sets the super parent aside and removes the others one by one. That passes through the survivors of every
/// U in turn, so no transition matrix is needed.
Weights Makeups::reproduce(const Weights& law, int size, const std::vector<Mass>& offspring,
                           Real fitness) const {
  Weights next(count(size));
  Weights survivors(count(size - 1));
  for (int parent = 0; parent < kinds(); ++parent) {
    int left = size - 1;
    for_each(left, [&](int i, const Makeup& others) {
      const Makeup whole = with_more(others, parent, 1);
      const Real total = (whole[family] + whole[kin]) * fitness + whole[strangers];
      survivors[i] = law[index(whole)] * (whole[parent] * (parent == strangers ? 1 : fitness) / total);
    });
    for (const Mass& mass : offspring) {
      for (; left > size - mass.value; --left) remove_one(survivors, left);
      for_each(left, [&](int i, const Makeup& others) {
        const auto [probability, before] = survivors[i];
        next[index(with_more(others, parent, size - left))] +=
            Weight{probability, before + probability * mass.value} * mass.probability;
      });
    }
  }
  return next;
}

/// The newcomers are multinomial.
Weights Makeups::grow(const Weights& law, int size, int added) const {
  std::vector<Real> log_factorial(added + 1);
  for (int k = 2; k <= added; ++k) log_factorial[k] = log_factorial[k - 1] + std::log(static_cast<Real>(k));
  const Real log_least = std::log(least_weight);
  Weights next(count(size + added));
  for_each(size, [&](int i, const Makeup& old) {
    if (law[i].probability == 0) return;
    std::array<Real, 3> log_share{};
    std::ranges::transform(old, log_share.begin(), [size](Real members) { return std::log(members / size); });
    const Real log_floor = log_least - std::log(law[i].probability);
    for_each(added, [&](int, Makeup grown) {
      Real log_chance = log_factorial[added];
      for (int kind = 0; kind < kinds(); ++kind) {
        if (grown[kind] > 0 && old[kind] == 0) return;
        if (grown[kind] > 0) log_chance += grown[kind] * log_share[kind] - log_factorial[grown[kind]];
        grown[kind] += old[kind];
      }
      next[index(grown)] += law[i] * std::exp(std::max(log_chance, log_floor));
    });
  });
  return next;
}

Weights Makeups::resize(Weights law, int size, int new_size) const {
  if (new_size > size) return grow(law, size, new_size - size);
  for (; size > new_size; --size) remove_one(law, size);
  law.resize(count(new_size));
  return law;
}

}  // namespace morantail::exact
