#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "models/offspring.hpp"

/// Histories of a forward model, individual by individual.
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

/// The rows of a stored history, which ends as an ancestor fixes.
struct ForwardHistory {
  std::span<const std::uint64_t> keys;
  bool of_individuals = false;  ///< the keys are the bits of the uniform numbers of IndividualKernel
  Drawing drawing = Drawing::by_inversion;
};

/// Shows `visit` the start and every generation. The same rows always give the same evolution.
void replay_evolution(const Model& model, const ForwardHistory& history,
                      const std::function<void(const Generation&)>& visit);

/// What a generation has left.
struct Headcount {
  int offspring = 0;  ///< U, summed over the demes
  int ancestors = 0;  ///< of t = 0 that have descendants
  int largest = 0;    ///< the most descendants that one has
};

/// From t = 1. It places no individuals, and so is quick for any population.
std::vector<Headcount> replay_headcounts(const Model& model, const ForwardHistory& history);

}  // namespace morantail
