// Handles USR1 as MPICH does once it is started, from a library that is named like it.

#include <csignal>

namespace {
volatile std::sig_atomic_t signals = 0;
}  // namespace

void start_like_mpich() {
  std::signal(SIGUSR1, [](int /*signal*/) { signals = 1; });
}

bool mpich_was_signalled() { return signals != 0; }
