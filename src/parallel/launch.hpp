#pragma once

#include <optional>

namespace morantail {

/// This process's rank if mpirun, srun or the like started it. Reads the environment and does not start MPI.
std::optional<int> launcher_rank();

/// For a process that MPI has left alone: an InputError if it was started as one of several. Each would
/// otherwise do the whole run.
void refuse_a_foreign_launcher();

/// Starts MPI, and ends it again, if a launcher started this process and nobody else has started MPI.
class MpiScope {
 public:
  MpiScope();
  ~MpiScope();
  MpiScope(const MpiScope&) = delete;
  MpiScope& operator=(const MpiScope&) = delete;

 private:
  bool owns_mpi_ = false;
};

}  // namespace morantail
