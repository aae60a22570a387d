#include "run/signals.hpp"

#include <dlfcn.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>

namespace morantail {
namespace {

using Action = struct sigaction;

std::atomic<bool> stop_asked{false};  // MPI's own threads may be the ones to get the signal
std::array<Action, NSIG> displaced{};

bool is_function(const Action& action) {
  return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
}

void ask_to_stop(int signal, siginfo_t* info, void* context) {
  stop_asked = true;
  static std::atomic<bool> passing_on{
      false};  // MPICH in turn calls the handler that it found, which may be this
  const Action& next = displaced[signal];
  if (!is_function(next) || passing_on.exchange(true)) return;
  (next.sa_flags & SA_SIGINFO) != 0 ? next.sa_sigaction(signal, info, context) : next.sa_handler(signal);
  passing_on = false;
}

/// MPICH and its relatives handle USR1, and UCX handles HUP, though no user has asked them to.
bool belongs_to_mpi(const Action& action) {
  Dl_info place{};
  if (::dladdr(reinterpret_cast<void*>(action.sa_handler), &place) == 0) return false;
  const std::string library = std::filesystem::path(place.dli_fname).filename();
  return library.starts_with("libmpi") || library.starts_with("libucs");
}

bool take(int signal) {
  Action found{};
  sigaction(signal, nullptr, &found);
  if (is_function(found) && (found.sa_sigaction == ask_to_stop || !belongs_to_mpi(found))) return false;
  // That is nohup. The others are ignored only to get a process safely started, or into the background.
  if (signal == SIGHUP && found.sa_handler == SIG_IGN) return false;
  displaced[signal] = found;
  Action ours{};
  ours.sa_sigaction = ask_to_stop;
  ours.sa_flags = SA_RESTART | SA_SIGINFO;
  sigaction(signal, &ours, nullptr);
  return true;
}

}  // namespace

StopSignals::StopSignals() {
  stop_asked = false;
  for (const int signal : {SIGUSR1, SIGUSR2, SIGTERM, SIGINT, SIGHUP, SIGXCPU}) {
    if (take(signal)) taken_.push_back(signal);
  }
}

StopSignals::~StopSignals() {
  for (const int signal : taken_) sigaction(signal, &displaced[signal], nullptr);
}

void StopSignals::take_back_from_mpi() const {
  for (const int signal : taken_) take(signal);
}

bool StopSignals::received() { return stop_asked; }

}  // namespace morantail
