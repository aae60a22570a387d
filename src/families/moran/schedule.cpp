#include "families/moran/schedule.hpp"

#include <algorithm>

namespace morantail {

Schedule::Schedule(const Moran& model)
    : selection(model.selection.value_or(Selection{})), demes(model.demes.value_or(Demes{})) {
  int size = model.population / demes.count;
  for (const Resize& resize : model.sizes) {
    epochs.push_back({size, resize.from, OffspringSampler(model.offspring, size)});
    size = resize.population / demes.count;
  }
  epochs.push_back({size, 0, OffspringSampler(model.offspring, size)});
}

ParentChoice choose_by_fitness(double u, int carriers, int others, double advantage) {
  const double share = carriers == 0 ? 0 : carriers / (carriers + others / (1 + advantage));
  if (u < share) return {true, std::min(static_cast<int>(u / share * carriers), carriers - 1)};
  return {false, std::min(static_cast<int>((u - share) / (1 - share) * others), others - 1)};
}

}  // namespace morantail
