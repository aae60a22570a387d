#include "families/moran/exact/family_chain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numeric.hpp"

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

bool is_selective(const Moran& model) {
  const Selection selection = model.selection.value_or(Selection{});
  return selection.advantage != 0 && selection.carriers > 0 && selection.carriers < model.population;
}

FamilyChain::FamilyChain(const Moran& model, std::function<void()> poll)
    : model_(model),
      poll_(std::move(poll)),
      demes_(model.demes.value_or(Demes{})),
      types_(is_selective(model) ? 2 : 1),
      makeups_(is_selective(model)) {
  set_deme_size(model.population / demes_.count);
}

void FamilyChain::set_deme_size(int size) {
  deme_size_ = size;
  offspring_ = offspring_masses(model_.offspring, size);
  digits_ = makeups_.all(size);
  one_member_ = Real{1} / (size * demes_.count);
  members_.assign(types_, 0);
  for (int deme = 0; deme < demes_.count; ++deme) {
    for (const int elsewhere : std::exchange(members_, {})) {
      for (const Makeup& makeup : digits_) members_.push_back(elsewhere + makeup[family]);
    }
  }
}

/// The value of a unit in that deme's digit.
int FamilyChain::place(int deme) const { return deme == 0 ? 1 : length(digits_) * place(deme - 1); }

Weights FamilyChain::founders() const {
  const auto alike = [this](int deme, int type) {
    if (types_ == 1) return deme_size_;
    const int carriers = std::clamp(model_.selection.value().carriers - deme * deme_size_, 0, deme_size_);
    return type == 1 ? carriers : deme_size_ - carriers;
  };
  Weights law(members_.size());
  for (int type = 0; type < types_; ++type) {
    for (int home = 0; home < demes_.count; ++home) {
      if (alike(home, type) == 0) continue;
      int state = type * place(demes_.count);
      for (int deme = 0; deme < demes_.count; ++deme) {
        const int own = deme == home ? 1 : 0;
        state += place(deme) * makeups_.index({own, 0, alike(deme, type) - own});
      }
      law[state].probability = alike(home, type);
    }
  }
  return law;
}

/// Demes are independent in such a step, so it acts on one digit at a time.
void FamilyChain::in_each_deme(Weights& law, int new_size, const DemeStep& step) const {
  const int before = length(digits_);
  const int after = makeups_.count(new_size);
  Weights one(before);
  for (int deme = 0, unit = 1; deme < demes_.count; ++deme, unit *= after) {
    const int highs = length(law) / (unit * before);
    Weights next(law.size() / before * after);
    for (int high = 0; high < highs; ++high) {
      for (int low = 0; low < unit; ++low) {
        for (int i = 0; i < before; ++i) one[i] = law[(high * before + i) * unit + low];
        if (std::ranges::all_of(one, [](const Weight& weight) { return weight.probability == 0; })) continue;
        const Weights stepped = step(one, 2 * high >= highs);
        for (int i = 0; i < after; ++i) next[(high * after + i) * unit + low] = kept_possible(stepped[i]);
      }
    }
    law = std::move(next);
    poll_();
  }
}

void FamilyChain::migrate(Weights& law, int deme) const {
  const int partners = demes_.layout == Layout::ring ? 1 : demes_.count - 1;
  const Real each_pair = Real{demes_.migration} / partners / deme_size_ / deme_size_;
  const auto shift = [this](const Makeup& makeup, int leaves, int comes) {
    Makeup changed = makeup;
    --changed[leaves];
    ++changed[comes];
    return makeups_.index(changed) - makeups_.index(makeup);
  };
  Weights next(law.size());
  std::ranges::transform(law, next.begin(),
                         [&](const Weight& w) { return w * (1 - Real{demes_.migration}); });
  for (int other = 1; other <= partners; ++other) {
    const int here = place(deme);
    const int there = place((deme + other) % demes_.count);
    for (int state = 0; state < length(law); ++state) {
      if (law[state].probability == 0) continue;
      const Makeup& home = digits_[state / here % length(digits_)];
      const Makeup& away = digits_[state / there % length(digits_)];
      for (int leaves = 0; leaves < makeups_.kinds(); ++leaves) {
        for (int comes = 0; comes < makeups_.kinds(); ++comes) {
          const int pairs = home[leaves] * away[comes];
          if (pairs == 0) continue;
          next[state + here * shift(home, leaves, comes) + there * shift(away, comes, leaves)] +=
              law[state] * (each_pair * pairs);
        }
      }
    }
    poll_();
  }
  std::ranges::transform(next, law.begin(), kept_possible);
}

FamilyChain::Exits FamilyChain::take_exits(Weights& law) const {
  Exits exits;
  for (int state = 0; state < length(law); ++state) {
    if (members_[state] == 0) exits.lost += std::exchange(law[state], {}).probability;
    if (members_[state] == deme_size_ * demes_.count) exits.fixed += std::exchange(law[state], {});
  }
  return exits;
}

FamilyChain::Exits FamilyChain::advance(Weights& law, std::optional<int> population) {
  const Real fitness = types_ == 1 ? 1 : 1 + Real{model_.selection.value().advantage};
  in_each_deme(law, deme_size_, [&](const Weights& deme, bool carrier) {
    return makeups_.reproduce(deme, deme_size_, offspring_, carrier ? fitness : 1 / fitness);
  });
  if (population) {
    const int size = *population / demes_.count;
    in_each_deme(law, size,
                 [&](const Weights& deme, bool) { return makeups_.resize(deme, deme_size_, size); });
    set_deme_size(size);
  }
  for (int deme = 0; deme < demes_.count && demes_.count > 1; ++deme) migrate(law, deme);
  return take_exits(law);
}

}  // namespace morantail::exact
