#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>

#include "chain/replica.hpp"
#include "models/model.hpp"
#include "models/support.hpp"
#include "morantail/detail/simulator.hpp"

namespace morantail {

/// All that a sampler knows of the process that it samples.
struct Kernel {
  /// Says how rows become histories, generator included. A change to either needs a new name, with the old
  /// kernel kept for the checkpoints that bear the old one.
  std::string name;
  detail::SimulatorFactory simulators;
  Support support{};
  int families_per_generation = 0;  ///< what Fate::offspring sums over; 0 if the process has no offspring
  std::array<int, 3> redraw_layout{};
  std::function<std::unique_ptr<Replica>(int t_max, bool long_start)> redraw_replicas{};
};

/// The fastest kernel for the model. With `redraw`, that does the survey, and the one on individuals the
/// rest.
Kernel moran_kernel(const Model& model, bool redraw = false);

Kernel user_kernel(detail::SimulatorFactory simulators);

}  // namespace morantail
