#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "parallel/team.hpp"

namespace morantail {

/// One rank's part in a job: it answers each order.
using Worker = std::function<Bytes(const Bytes& order)>;

/// Makes this rank's worker for a job.
using Hiring = std::function<Worker(const Bytes& job)>;

/// Rank 0 leads, and every rank, 0 too, works on its orders. All decisions are thus made in one place, and an
/// exception on any rank comes back to the leader as an answer, so no rank is ever left waiting.
class Crew {
 public:
  Crew(const Team& team, Hiring hiring) : team_(team), hiring_(std::move(hiring)) {}

  [[nodiscard]] int size() const { return team_.size(); }

  /// On the other ranks: works until dismissed, and returns the leader's last word.
  Bytes follow();

  /// Gives every rank a new worker.
  void hire(const Bytes& job);

  /// Gives each rank its order, and returns the answers by rank. Throws if any worker has thrown.
  std::vector<Bytes> ask(const std::function<Bytes(int rank)>& order_for) { return ask(size(), order_for); }
  /// The same for the first few ranks alone.
  std::vector<Bytes> ask(int ranks, const std::function<Bytes(int rank)>& order_for);

  void dismiss(const Bytes& last_word = {});

  /// Of all ranks, from `hire` to their last answer.
  [[nodiscard]] double cpu_seconds() const;

 private:
  enum class Kind { hire, work, dismiss };
  struct Order;
  struct Answer;

  std::vector<Bytes> command(Kind kind, int ranks, const std::function<Bytes(int rank)>& order_for);
  Answer obey(const Order& order);

  const Team& team_;
  Hiring hiring_;
  Worker worker_;
  double cpu_at_hire_ = 0;
  std::vector<double> cpu_of_others_;  ///< by rank
};

}  // namespace morantail
