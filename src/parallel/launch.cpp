#include "parallel/launch.hpp"

#include <mpi.h>

#include <array>
#include <cstdlib>
#include <string>
#include <string_view>

#include "morantail/error.hpp"

namespace morantail {
namespace {

/// The variables in which a launcher tells a process its rank, and the number of ranks.
struct Launcher {
  const char* rank;
  const char* size;
};

/// SLURM_PROCID is no sign of a launcher: a batch script has it too.
constexpr std::array<Launcher, 7> launchers{{{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                             {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
                                             {"PMI_RANK", "PMI_SIZE"},
                                             {"PMI_ID", "PMI_SIZE"},
                                             {"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},
                                             {"PALS_RANKID", "PALS_LOCAL_SIZE"},
                                             {"ALPS_APP_PE", "PMI_SIZE"}}};

/// −1 unless the variable holds a number.
int number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr && *text >= '0' && *text <= '9' ? static_cast<int>(std::strtol(text, nullptr, 10))
                                                         : -1;
}

struct Launch {
  const char* variable = nullptr;
  int rank = -1;
  int size = -1;
};

/// Read when the program is loaded, because a lone Open MPI sets such variables itself.
const Launch launch = [] {
  for (const Launcher& launcher : launchers) {
    if (const int rank = number_in(launcher.rank); rank >= 0)
      return Launch{launcher.rank, rank, number_in(launcher.size)};
  }
  return Launch{};
}();

}  // namespace

std::optional<int> launcher_rank() { return launch.rank >= 0 ? std::optional(launch.rank) : std::nullopt; }

void refuse_a_foreign_launcher() {
  if (launch.rank <= 0 && launch.size <= 1) return;
  std::string library(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(library.data(), &length);
  library.resize(library.find_first_of(std::string_view(",\n\0", 3)));
  throw InputError("the launcher has started several ranks and set " + std::string(launch.variable) +
                   ", but each is alone, so it belongs to another MPI. Use the mpiexec of " + library +
                   ", which morantail was built with");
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
