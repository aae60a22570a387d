#include "parallel/crew.hpp"

#include <fmt/format.h>

#include <ctime>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "base/archive.hpp"

namespace morantail {
namespace {

double process_cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

struct Crew::Order {
  Kind kind = Kind::work;
  Bytes body;
  static void fields(auto& self, auto& archive) { archive(self.kind, self.body); }
};

struct Crew::Answer {
  Bytes body;
  std::optional<std::string> failure;
  double cpu_seconds = 0;
  static void fields(auto& self, auto& archive) { archive(self.body, self.failure, self.cpu_seconds); }
};

Bytes Crew::follow() {
  for (;;) {
    const auto order = unpack<Order>(team_.receive(0));
    if (order.kind == Kind::dismiss) return order.body;
    team_.send(0, pack(obey(order)));
  }
}

void Crew::hire(const Bytes& job) {
  cpu_of_others_.assign(size(), 0);
  command(Kind::hire, size(), [&](int /*rank*/) { return job; });
}

std::vector<Bytes> Crew::ask(int ranks, const std::function<Bytes(int rank)>& order_for) {
  return command(Kind::work, ranks, order_for);
}

void Crew::dismiss(const Bytes& last_word) {
  const Bytes order = pack(Order{Kind::dismiss, last_word});
  for (int rank = 1; rank < size(); ++rank) team_.send(rank, order);
}

double Crew::cpu_seconds() const {
  return std::accumulate(cpu_of_others_.begin(), cpu_of_others_.end(), process_cpu_seconds() - cpu_at_hire_);
}

std::vector<Bytes> Crew::command(Kind kind, int ranks, const std::function<Bytes(int rank)>& order_for) {
  // All orders are made before the first is sent: making one can throw, and then no rank may be at work.
  std::vector<Bytes> messages(ranks);
  for (int rank = 1; rank < ranks; ++rank) messages[rank] = pack(Order{kind, order_for(rank)});
  const Order own{kind, order_for(0)};
  for (int rank = 1; rank < ranks; ++rank) team_.send(rank, messages[rank]);
  Answer answer = obey(own);
  for (int rank = 1; rank < ranks; ++rank) messages[rank] = team_.receive(rank);

  for (int rank = 0; rank < ranks; ++rank) {
    if (rank > 0) answer = unpack<Answer>(messages[rank]);
    if (answer.failure) {
      throw std::runtime_error(rank == 0 ? *answer.failure
                                         : fmt::format("rank {}: {}", rank, *answer.failure));
    }
    if (rank > 0) cpu_of_others_[rank] = answer.cpu_seconds;
    messages[rank] = std::exchange(answer.body, {});
  }
  return messages;
}

Crew::Answer Crew::obey(const Order& order) {
  Answer answer;
  try {
    if (order.kind == Kind::hire) {
      cpu_at_hire_ = process_cpu_seconds();
      worker_ = nullptr;  // frees the last job's memory first
      worker_ = hiring_(order.body);
    } else {
      answer.body = worker_(order.body);
    }
  } catch (const std::bad_alloc&) {
    answer.failure = "out of memory";
  } catch (const std::exception& error) {
    answer.failure = error.what();
  } catch (...) {
    answer.failure = "the process threw something that is not a std::exception";
  }
  answer.cpu_seconds = process_cpu_seconds() - cpu_at_hire_;
  return answer;
}

}  // namespace morantail
