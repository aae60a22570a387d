#include "base/numeric.hpp"
#include "families/moran/evolution.hpp"
#include "families/moran/lineage_kernel.hpp"
#include "families/moran/model.hpp"
#include "families/old_kernels/old_kernels.hpp"
#include "random/alias_table.hpp"

namespace morantail {
namespace {

/// Release 1.0 drew U from an alias table, wherever it had a table.
class AliasOffspring {
 public:
  AliasOffspring(const OffspringLaw& law, int size) : live_(law, size) {
    if (live_.is_listed()) alias_ = AliasTable(offspring_masses(law, size));
  }
  int operator()(Row& row) const { return alias_.empty() ? live_(row) : alias_(row); }

 private:
  OffspringSampler live_;
  AliasTable alias_;
};

/// families-1 and lineages-1.
template <class Live>
struct ByAlias : Live {
  explicit ByAlias(const Moran& model) : Live(model), offspring(model.offspring, model.population) {}
  bool step(typename Live::State& state, Row& row) const {
    return Live::step_with(offspring(row), state, row);
  }

  AliasOffspring offspring;
};

/// variants-1, in which each deme draws all its numbers before the next.
struct VariantsInTurn : VariantKernel {
  explicit VariantsInTurn(const Moran& model) : VariantKernel(model) {
    for (const Era& era : schedule_.epochs) laws.emplace_back(model.offspring, era.deme_size);
  }

  bool step(State& state, Row& row, Seating* seating = nullptr) const {
    const double advantage = schedule_.selection.advantage;
    for (int d = 0; d < length(state.demes); ++d) {
      const Deme& deme = state.demes[d];
      const int offspring = laws[state.epoch](row);
      state.offspring += offspring;
      int parent = 0;
      if (deme.sole_label() == 0)
        parent = advantage == 0 ? deme.pick(row) : deme.pick_by_fitness(row, advantage);
      breed(state, d, parent, offspring, row, seating);
    }
    return end_generation(state, row, seating);
  }

  std::vector<AliasOffspring> laws;
};

struct FirstMoranModel final : MoranModel {
  using MoranModel::MoranModel;

  [[nodiscard]] Kernel kernel(const RunRequest& request, const Origin& origin) const override {
    Kernel kernel = MoranModel::kernel(request, origin);
    kernel.name[kernel.name.find('-') + 1] = '1';
    kernel.simulators = model.direction == Direction::backward
                            ? detail::simulators_of(ByAlias<LineageKernel>(model))
                        : has_variants(model) ? detail::simulators_of(VariantsInTurn(model))
                                              : detail::simulators_of(ByAlias<FamilyKernel>(model));
    return kernel;
  }

  void replay(const Replay& replay) const override {
    if (model.direction == Direction::forward)
      return show_evolution(model, replay, step_of(VariantsInTurn(model)));
    lineage_genealogy(ByAlias<LineageKernel>(model), replay.xi).show(replay);
  }
};

}  // namespace

AnyModel old_moran(const std::string& name, const AnyModel& model) {
  const auto* moran = model.as<MoranModel>();
  if (moran != nullptr && (name == "families-1" || name == "variants-1" || name == "lineages-1"))
    return FirstMoranModel(moran->model);
  return model;
}

}  // namespace morantail
