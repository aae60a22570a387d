#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "families/moran/family_kernel.hpp"

/// Histories of a forward model, individual by individual.
namespace morantail {

struct Replay;

/// One generation of one evolution. Labels and individuals are numbered from 1.
struct Generation {
  int t = 0;
  std::vector<int> labels;     ///< of every individual after the generation, deme after deme
  std::vector<int> parents;    ///< each deme's super parent, by its place a generation ago; none at t = 0
  std::vector<int> offspring;  ///< each deme's U; none at t = 0
  bool fixed = false;
};

/// Simulates a forward model on individuals, and shows `visit` the start and every generation until an
/// ancestor has fixed or t = t_max.
void trace_evolution(const Moran& model, std::uint64_t seed, int t_max,
                     const std::function<void(const Generation&)>& visit);

/// An evolution as CSV, which `trace` and `replay` print and `tools/plot evolution` draws.
inline const std::vector<std::string> evolution_titles{"t", "labels", "super_parent", "offspring"};
std::vector<std::string> evolution_cells(const Generation& generation, std::size_t digits = 1);

/// The step of a kernel on families.
using ForwardStep = std::function<bool(VariantKernel::State&, Row&, Seating*)>;

ForwardStep step_of(auto kernel) {
  return [kernel](VariantKernel::State& state, Row& row, Seating* seating) {
    return kernel.step(state, row, seating);
  };
}

/// A stored history, which ends as an ancestor fixes. The same rows always give the same evolution.
void show_evolution(const Moran& model, const Replay& replay, const ForwardStep& step);

}  // namespace morantail
