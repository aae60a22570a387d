#include "parallel/team.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <vector>

namespace morantail {
namespace {

constexpr int order_tag = 1;
constexpr int exchange_tag = 2;

/// MPI counts in int, so a long message goes in pieces. The first piece shorter than this is the last.
constexpr std::size_t piece = std::size_t{1} << 30U;

/// MPI's own waits spin for ever. Spin only while an answer is likely, and then leave the core to others.
void await(const auto& done) {
  using namespace std::chrono_literals;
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

void complete(std::vector<MPI_Request> requests) {
  await([&] {
    int done = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    return done != 0;
  });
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
  Channel(Channel&&) = delete;
  Channel& operator=(Channel&&) = delete;

  [[nodiscard]] std::vector<MPI_Request> post(int to, int tag, const Bytes& message) const {
    std::vector<MPI_Request> requests;
    for (std::size_t sent = 0; sent <= message.size(); sent += piece) {
      const auto count = static_cast<int>(std::min(piece, message.size() - sent));
      MPI_Isend(message.data() + sent, count, MPI_BYTE, to, tag, communicator_, &requests.emplace_back());
    }
    return requests;
  }

  [[nodiscard]] Bytes receive(int from, int tag) const {
    Bytes message;
    int count = 0;
    do {
      MPI_Status status;
      await([&] {
        int arrived = 0;
        MPI_Iprobe(from, tag, communicator_, &arrived, &status);
        return arrived != 0;
      });
      MPI_Get_count(&status, MPI_BYTE, &count);
      const std::size_t received = message.size();
      message.resize(received + count);
      MPI_Recv(message.data() + received, count, MPI_BYTE, from, tag, communicator_, MPI_STATUS_IGNORE);
    } while (static_cast<std::size_t>(count) == piece);
    return message;
  }

 private:
  MPI_Comm communicator_ = MPI_COMM_NULL;
};

Team::Team() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  MPI_Comm world = MPI_COMM_WORLD;
  if (started != 0 && ended == 0) join(&world);
}

Team::Team(const void* communicator) { join(communicator); }

Team::~Team() = default;

void Team::join(const void* communicator) {
  MPI_Comm parent = *static_cast<const MPI_Comm*>(communicator);
  MPI_Comm_rank(parent, &rank_);
  MPI_Comm_size(parent, &size_);
  channel_ = std::make_unique<Channel>(parent);
}

void Team::send(int to, const Bytes& message) const { complete(channel_->post(to, order_tag, message)); }

Bytes Team::receive(int from) const { return channel_->receive(from, order_tag); }

Bytes Team::exchange(int with, const Bytes& message) const {
  std::vector<MPI_Request> requests = channel_->post(with, exchange_tag, message);
  Bytes answer = channel_->receive(with, exchange_tag);
  complete(std::move(requests));
  return answer;
}

}  // namespace morantail
