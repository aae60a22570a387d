#include "run/signals.hpp"

#include <atomic>
#include <csignal>

namespace morantail {
namespace {

std::atomic<bool> stop_asked{false};  // MPI's own threads may be the ones to get the signal

void ask_to_stop(int /*signal*/) { stop_asked = true; }

void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

StopSignals::StopSignals() {
  stop_asked = false;
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) {
    struct sigaction previous {};
    sigaction(signal, nullptr, &previous);
    if (previous.sa_handler != SIG_DFL && previous.sa_handler != SIG_IGN) continue;
    taken_.push_back({signal, previous.sa_handler});
    handle(signal, ask_to_stop);
  }
}

StopSignals::~StopSignals() {
  for (const Taken& taken : taken_) handle(taken.signal, taken.previous);
}

bool StopSignals::received() { return stop_asked; }

}  // namespace morantail
