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

Action action_of(int signal) {
  Action action{};
  sigaction(signal, nullptr, &action);
  return action;
}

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

/// MPICH and its relatives handle USR1, though no user has asked them to. UCX's handler of HUP does not
/// count: it is installed before main, and so hides whether there was a nohup.
bool belongs_to_mpi(const Action& action) {
  Dl_info place{};
  return ::dladdr(reinterpret_cast<void*>(action.sa_handler), &place) != 0 &&
         std::filesystem::path(place.dli_fname).filename().string().starts_with("libmpi");
}

bool is_free(int signal) {
  const Action found = action_of(signal);
  if (is_function(found)) return belongs_to_mpi(found);
  // An ignored HUP is nohup. The others are ignored only to get a process started, or into the background.
  return signal != SIGHUP || found.sa_handler != SIG_IGN;
}

void take(int signal) {
  const Action found = action_of(signal);
  if (found.sa_sigaction == ask_to_stop) return;
  displaced[signal] = found;
  Action ours{};
  ours.sa_sigaction = ask_to_stop;
  ours.sa_flags = SA_RESTART | SA_SIGINFO;
  sigaction(signal, &ours, nullptr);
}

}  // namespace

StopSignals::StopSignals() {
  stop_asked = false;
  for (const int signal : {SIGUSR1, SIGUSR2, SIGTERM, SIGINT, SIGHUP, SIGXCPU}) {
    if (!is_free(signal)) continue;
    taken_.push_back(signal);
    take(signal);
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
