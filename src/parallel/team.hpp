#pragma once

#include <memory>

#include "base/bytes.hpp"

namespace morantail {

/// The ranks of a job, and messages between them. It talks on a communicator of its own, so it can't disturb
/// a program that uses MPI too. Every rank must construct it, and destroy it, at the same point.
class Team {
 public:
  /// This process alone. It makes no call of MPI, so any rank may have one at any time.
  Team();
  /// The ranks of the MPI_Comm that `communicator` points to. If that is null, all ranks if MPI is running.
  explicit Team(const void* communicator);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  void send(int to, const Bytes& message) const;
  [[nodiscard]] Bytes receive(int from) const;

  /// Both sides send and receive. These messages never mix with those of `send`.
  [[nodiscard]] Bytes exchange(int with, const Bytes& message) const;

 private:
  class Channel;

  std::unique_ptr<Channel> channel_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace morantail
