#pragma once

#include <vector>

namespace morantail {

/// While this lives, the signals of terminals and batch systems ask for a clean stop instead of ending the
/// process. Only one may live at a time.
class StopSignals {
 public:
  /// A signal that a host program handles itself is left alone. A handler of MPI's is called as well as ours.
  StopSignals();
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;

  /// For after the start of MPI, which may have put its handlers over ours.
  void take_back_from_mpi() const;

  static bool received();

 private:
  std::vector<int> taken_;
};

}  // namespace morantail
