#include "parallel/launch.hpp"

#include <mpi.h>

#include <charconv>
#include <cstdlib>
#include <cstring>

namespace morantail {

std::optional<int> launcher_rank() {
  // SLURM_PROCID is no sign of a launcher: a batch script has it too.
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "MV2_COMM_WORLD_RANK",
                           "PALS_RANKID", "ALPS_APP_PE"}) {
    const char* text = std::getenv(name);
    int rank = 0;
    if (text != nullptr && std::from_chars(text, text + std::strlen(text), rank).ec == std::errc())
      return rank;
  }
  return std::nullopt;
}

MpiScope::MpiScope() {
  int started = 0;
  MPI_Initialized(&started);
  owns_mpi_ = started == 0 && launcher_rank();
  if (owns_mpi_) MPI_Init(nullptr, nullptr);
}

MpiScope::~MpiScope() {
  if (owns_mpi_) MPI_Finalize();
}

}  // namespace morantail
