#pragma once

#include <mpi.h>

#include <utility>

#include "morantail/morantail.hpp"

namespace morantail {

/// The same as `run` in morantail.hpp, on the ranks of a communicator, in a program that has started MPI. The
/// communicator is duplicated, so the run's messages never meet the program's.
template <class P>
Distribution run(P process, const Options& options,
                 MPI_Comm communicator) requires Process<P> || Function<P> {
  return detail::run(detail::simulators_of(std::move(process)), options, &communicator);
}

}  // namespace morantail
