#pragma once

#include <cstdint>
#include <span>

#include "models/coalescent.hpp"
#include "models/genealogy.hpp"
#include "models/offspring.hpp"
#include "morantail/detail/simulator.hpp"

/// The backward kernels as the other layers see them: simulators, and the tree that a history stands for.
namespace morantail {

/// With a guide if there are several demes.
detail::SimulatorFactory coalescent_simulators(const Coalescent& model);

/// The neutral Moran model, without its empty generations.
detail::SimulatorFactory skipping_simulators(const Model& model);

/// The genealogy of a history of each kernel, in generations. The same rows always give the same tree. They
/// must reach the common ancestor; otherwise these throw InputError.
Genealogy coalescent_genealogy(const Coalescent& model, std::span<const std::uint64_t> rows);
Genealogy skipping_genealogy(const Model& model, std::span<const std::uint64_t> rows);
Genealogy lineage_genealogy(const Model& model, std::span<const std::uint64_t> rows,
                            Drawing drawing = Drawing::by_inversion);

}  // namespace morantail
