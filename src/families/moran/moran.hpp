#pragma once

#include <map>
#include <optional>
#include <variant>
#include <vector>

#include "families/genealogy/observable.hpp"
#include "process/kernel.hpp"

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

struct Moran {
  int population = 0;
  OffspringLaw offspring{};
  Direction direction = Direction::forward;
  std::optional<int> sample{};
  std::optional<Selection> selection{};
  std::vector<Resize> sizes{};  ///< in increasing order of `from`
  std::optional<Demes> demes{};
  Observable observable = Observable::tmrca;
  double mutation = 0;  ///< per lineage and generation; 0 unless the observable counts sites
  bool operator==(const Moran&) const = default;
};

inline int deme_count(const Moran& model) { return model.demes ? model.demes->count : 1; }

inline int lineage_count(const Moran& model) { return model.sample.value_or(model.population); }

inline bool has_variants(const Moran& model) {
  return model.selection || !model.sizes.empty() || model.demes;
}

/// What counting tells of a model's times, without solving it.
Support support_of(const Moran& model);

/// False if the population can stay mixed for ever, because no super parent ever replaces anybody.
bool always_fixes(const Moran& model);

/// The largest total population of any generation.
int largest_population(const Moran& model);

inline constexpr double rare_family = 0.02;  // a fair row brings a more common one often enough

/// As the samplers take it. A step is a generation. With `redraw`, the fastest kernel does the survey, and
/// that on individuals the rest.
Kernel moran_kernel(const Moran& model, bool redraw = false);

/// Backward, from merger to merger. It has a score.
Kernel skipping_kernel(const Moran& model);
inline constexpr const char* skipping_kernel_name = "mergers-1/splitmix64";

}  // namespace morantail
