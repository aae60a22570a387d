#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "models/model.hpp"

namespace morantail {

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
void trace_evolution(const Model& model, std::uint64_t seed, int t_max,
                     const std::function<void(const Generation&)>& visit);

}  // namespace morantail
