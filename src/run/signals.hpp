#pragma once

#include <vector>

namespace morantail {

/// While this lives, USR1, TERM and INT ask for a clean stop instead of ending the process.
class StopSignals {
 public:
  /// A signal that a host program handles itself is left alone.
  StopSignals();
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  StopSignals(StopSignals&&) = delete;
  StopSignals& operator=(StopSignals&&) = delete;

  static bool received();

 private:
  struct Taken {
    int signal;
    void (*previous)(int);
  };
  std::vector<Taken> taken_;
};

}  // namespace morantail
