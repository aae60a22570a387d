#pragma once

#include <map>
#include <optional>
#include <variant>
#include <vector>

/// The extended Moran model as plain data. docs/models.md defines it.
namespace morantail {

struct BetaLaw {
  double alpha = 1;
  bool operator==(const BetaLaw&) const = default;
};

struct FixedLaw {
  int count = 2;
  bool operator==(const FixedLaw&) const = default;
};

struct FractionLaw {
  double psi = 0;
  double probability = 1;
  bool operator==(const FractionLaw&) const = default;
};

struct TableLaw {
  std::map<int, double> weights;  ///< by U; they need not sum to 1
  bool operator==(const TableLaw&) const = default;
};

using OffspringLaw = std::variant<BetaLaw, FixedLaw, FractionLaw, TableLaw>;

enum class Direction { forward, backward };

enum class Observable { tmrca, branch_length, segregating_sites };

struct Selection {
  int carriers = 0;
  double advantage = 0;
  bool operator==(const Selection&) const = default;
};

struct Resize {
  int from = 1;
  int population = 0;
  bool operator==(const Resize&) const = default;
};

enum class Layout { island, ring };

struct Demes {
  int count = 1;
  double migration = 0;
  Layout layout = Layout::island;
  bool operator==(const Demes&) const = default;
};

struct Model {
  int population = 0;
  OffspringLaw offspring{};
  Direction direction = Direction::forward;
  std::optional<int> sample{};
  std::optional<Selection> selection{};
  std::vector<Resize> sizes{};  ///< in increasing order of `from`
  std::optional<Demes> demes{};
  Observable observable = Observable::tmrca;
  double mutation = 0;  ///< per lineage and generation; 0 unless the observable counts sites
  bool operator==(const Model&) const = default;
};

inline int deme_count(const Model& model) { return model.demes ? model.demes->count : 1; }

inline int lineage_count(const Model& model) { return model.sample.value_or(model.population); }

inline bool has_variants(const Model& model) {
  return model.selection || !model.sizes.empty() || model.demes;
}

}  // namespace morantail
