#include "chain/tally.hpp"

namespace morantail {

Usage& Usage::operator+=(const Usage& other) {
  for (std::size_t kind = 0; kind < proposed.size(); ++kind) {
    proposed[kind] += other.proposed[kind];
    accepted[kind] += other.accepted[kind];
  }
  generations += other.generations;
  effort += other.effort;
  return *this;
}

Usage total_usage(const std::vector<Usage>& rungs) {
  Usage total;
  for (const Usage& rung : rungs) total += rung;
  return total;
}

Tally::Tally(int t_max)
    : counts(t_max + 2), offspring(t_max + 2), cuts(t_max + 2), arrival_steps(t_max + 3) {}

}  // namespace morantail
