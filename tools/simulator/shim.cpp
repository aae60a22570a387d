// What the program needs to run inside SimGrid, where all ranks take turns in one process. The linker sends
// the program's calls of each function F to __wrap_F.
#include <mpi.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <map>

namespace {

int own_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

double& seconds_waited() {
  static std::map<int, double> by_rank;
  return by_rank[own_rank()];
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {

/// A rank has a core to itself, so to poll is to wait, and waiting is far quicker to simulate.
int __wrap_MPI_Testall(int count, MPI_Request* requests, int* done, MPI_Status* statuses) {
  *done = 1;
  const double start = MPI_Wtime();
  const int error = MPI_Waitall(count, requests, statuses);
  seconds_waited() += MPI_Wtime() - start;
  return error;
}

/// std::chrono::steady_clock::now(), which paces the segments and the checkpoints.
std::chrono::nanoseconds __wrap__ZNSt6chrono3_V212steady_clock3nowEv() {
  return std::chrono::round<std::chrono::nanoseconds>(std::chrono::duration<double>(MPI_Wtime()));
}

/// Without the waits, a run's CPU time tells how busy its ranks were.
std::clock_t __wrap_clock() {
  return static_cast<std::clock_t>((MPI_Wtime() - seconds_waited()) * CLOCKS_PER_SEC);
}

/// Rank 0 is the last to end.
int __wrap_MPI_Finalize() {
  const char* path = std::getenv("MORANTAIL_SECONDS_FILE");
  if (own_rank() == 0 && path != nullptr) std::ofstream(path) << std::fixed << MPI_Wtime() << '\n';
  return PMPI_Finalize();
}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
