#pragma once

#include <exception>
#include <utility>

#include "base/archive.hpp"
#include "parallel/team.hpp"

namespace morantail {

/// Joins what `make` returns on each of the first `ranks`, by its `append` and in the order of the ranks,
/// along a binomial tree. Returns that, packed, on rank 0, and nothing on the others.
///
/// A rank that throws still takes its part in the tree first, so nobody is left waiting. The result is then
/// incomplete.
Bytes fold(const Team& team, int ranks, const auto& make) {
  using Sum = decltype(make());
  Sum sum;
  std::exception_ptr failure;
  const auto attempt = [&](const auto& action) {
    try {
      if (!failure) action();
    } catch (...) {
      failure = std::current_exception();
    }
  };

  attempt([&] { sum = make(); });
  int step = 1;
  for (; (team.rank() & step) == 0 && step < ranks; step *= 2) {
    if (team.rank() + step >= ranks) continue;
    const Bytes next = team.receive(team.rank() + step);
    if (!next.empty()) attempt([&] { sum.append(unpack<Sum>(next)); });
  }
  Bytes packed;
  attempt([&] { packed = pack(sum); });
  if (team.rank() > 0) team.send(team.rank() - step, std::exchange(packed, {}));
  if (failure) std::rethrow_exception(failure);
  return packed;
}

}  // namespace morantail
