#pragma once

#include <limits>
#include <optional>

#include "exact/law.hpp"
#include "models/model.hpp"

/// Exact results for the extended Moran model. They check the sampler, which never reads them.
namespace morantail {

/// The law of T, generation by generation. `ExactRange` says where it ends.
ExactLaw solve_exactly(const Model& model, std::optional<int> t_max, double depth,
                       const Poll& poll = keep_going);

/// The law of T over bins of a whole width.
ExactLaw solve_in_bins(const Model& model, const ExactRange& range, const Poll& poll = keep_going);

/// `bin: auto` for a range, whose own `bin` is not read. Refuses a depth that lies past 64-bit times.
double automatic_bin(const Model& model, const ExactRange& range, const Poll& poll = keep_going);

/// The largest sample, or population if there is no sample, that can be solved without variants.
int most_exact_lineages(const OffspringLaw& law);

/// Rough, and quick for any model.
struct ExactCost {
  double bytes = 0;
  double seconds = 0;  ///< 0 without variants, where the limit on lineages bounds the time
  double reach =
      std::numeric_limits<double>::infinity();  ///< with variants, a bound on the depth at the limit of t_max
};

ExactCost exact_cost(const Model& model, const ExactRange& range);

/// 1 − δ = E[U(U−1)] / (N(N−1)), the chance that two lineages merge in one generation. It is meant for
/// sizing a run: quick for any N, and for `beta` in a large population only good to about 1/N.
double pair_merger_probability(const OffspringLaw& law, int population);

}  // namespace morantail
