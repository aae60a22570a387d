#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "models/coalescent.hpp"
#include "morantail/detail/simulator.hpp"

/// The backward kernels as the other layers see them: simulators, and the tree that a history stands for.
namespace morantail {

/// With a guide if there are several demes.
detail::SimulatorFactory coalescent_simulators(const Coalescent& model);

/// The neutral Moran model, without its empty generations.
detail::SimulatorFactory skipping_simulators(const Model& model);

/// The genealogy of a history of each kernel, in Newick's format and in generations. The same rows always
/// give the same tree. They must reach the common ancestor; otherwise, or for too many leaves, these throw
/// InputError.
std::string coalescent_newick(const Coalescent& model, std::span<const std::uint64_t> rows);
std::string skipping_newick(const Model& model, std::span<const std::uint64_t> rows);
std::string lineage_newick(const Model& model, std::span<const std::uint64_t> rows);

}  // namespace morantail
