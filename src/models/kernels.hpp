#pragma once

#include <string>

#include "models/coalescent.hpp"
#include "models/model.hpp"
#include "process/kernel.hpp"

/// Our own processes, as the samplers take them.
namespace morantail {

enum class MoranKernel {
  stepping,  ///< a step is a generation
  skipping,  ///< backward, from merger to merger; it has a score
  first,     ///< `stepping` as release 1.0 drew it, for the files that bear its name
};

/// With `redraw`, the fastest kernel does the survey, and the one on individuals the rest.
Kernel moran_kernel(const Model& model, bool redraw = false, MoranKernel kind = MoranKernel::stepping);

/// The kind that a kernel's name stands for.
MoranKernel moran_kernel_named(const std::string& name);

Kernel coalescent_kernel(const Coalescent& model);

}  // namespace morantail
