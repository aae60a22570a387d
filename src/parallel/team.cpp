#include "parallel/team.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <span>
#include <thread>
#include <vector>

#include "parallel/launch.hpp"

namespace morantail {
namespace {

constexpr int order_tag = 1;
constexpr int exchange_tag = 2;

/// A message goes in pieces, and the first that is not full is the last. They start small, so that a receiver
/// needn't ask for the length, and stop growing because MPI counts in int.
std::size_t piece_after(std::size_t sent) { return std::clamp<std::size_t>(sent, 1U << 13U, 1U << 30U); }

/// MPI's own waits spin for ever. Spin only while an answer is likely, and then leave the core to others.
void complete(std::span<MPI_Request> requests, MPI_Status* statuses = MPI_STATUSES_IGNORE) {
  using namespace std::chrono_literals;
  const auto done = [&] {
    int all = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &all, statuses);
    return all != 0;
  };
  if (done()) return;
  const auto start = std::chrono::steady_clock::now();
  while (!done()) {
    const auto waited = std::chrono::steady_clock::now() - start;
    if (waited > 5ms) {
      std::this_thread::sleep_for(std::min<std::chrono::nanoseconds>(waited / 64, 2ms));
    } else if (waited > 20us) {
      std::this_thread::yield();
    }
  }
}

}  // namespace

class Team::Channel {
 public:
  explicit Channel(MPI_Comm parent) {
    MPI_Comm_dup(parent, &communicator_);
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);  // the host program's may return them
  }
  ~Channel() { MPI_Comm_free(&communicator_); }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  [[nodiscard]] std::vector<MPI_Request> post(int to, int tag, const Bytes& message) const {
    std::vector<MPI_Request> requests;
    for (std::size_t sent = 0; sent <= message.size(); sent += piece_after(sent)) {
      const auto count = static_cast<int>(std::min(piece_after(sent), message.size() - sent));
      MPI_Isend(message.data() + sent, count, MPI_BYTE, to, tag, communicator_, &requests.emplace_back());
    }
    return requests;
  }

  [[nodiscard]] Bytes receive(int from, int tag) const {
    Bytes message;
    for (bool full = true; full;) {
      const std::size_t received = message.size();
      const auto room = static_cast<int>(piece_after(received));
      message.resize(received + room);
      std::array<MPI_Request, 1> request{};
      MPI_Irecv(message.data() + received, room, MPI_BYTE, from, tag, communicator_, request.data());
      MPI_Status status;
      complete(request, &status);
      int count = 0;
      MPI_Get_count(&status, MPI_BYTE, &count);
      message.resize(received + count);
      full = count == room;
    }
    return message;
  }

 private:
  MPI_Comm communicator_ = MPI_COMM_NULL;
};

Team::Team() = default;

Team::Team(const void* communicator) {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (communicator == nullptr && (started == 0 || ended != 0)) return;
  MPI_Comm parent = communicator != nullptr ? *static_cast<const MPI_Comm*>(communicator) : MPI_COMM_WORLD;
  MPI_Comm_rank(parent, &rank_);
  MPI_Comm_size(parent, &size_);
  if (communicator == nullptr && size_ == 1) refuse_a_foreign_launcher();
  channel_ = std::make_unique<Channel>(parent);
}

Team::~Team() = default;

void Team::send(int to, const Bytes& message) const {
  std::vector<MPI_Request> requests = channel_->post(to, order_tag, message);
  complete(requests);
}

Bytes Team::receive(int from) const { return channel_->receive(from, order_tag); }

Bytes Team::exchange(int with, const Bytes& message) const {
  std::vector<MPI_Request> requests = channel_->post(with, exchange_tag, message);
  Bytes answer = channel_->receive(with, exchange_tag);
  complete(requests);
  return answer;
}

}  // namespace morantail
