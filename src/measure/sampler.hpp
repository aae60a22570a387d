#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "analysis/evidence.hpp"
#include "analysis/result.hpp"
#include "base/record.hpp"

/// What tempering and direct sampling have in common.
namespace morantail {

/// Whichever comes first. A unit is a sweep or, in direct sampling, a sample.
struct StopRule {
  std::optional<double> precision{};
  std::optional<std::int64_t> units{};
};

/// True once this rank should drop what it is doing. Workers poll it.
using Interrupt = std::function<bool()>;

/// Carries an interrupt from within a history to its worker.
struct Interrupted : std::exception {};

/// What a simulator should poll.
inline std::function<void()> throw_on(Interrupt interrupt) {
  return [interrupt = std::move(interrupt)] {
    if (interrupt()) throw Interrupted();
  };
}

/// The result of an attempt on numbers so extreme that sound code may fail on them.
auto unless_it_fails(const auto& attempt) -> std::optional<decltype(attempt())> {
  try {
    return attempt();
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

/// Where a run stands, from what is known without an analysis.
struct Standing {
  bool tuning = false;
  int w_max = 0;
  std::int64_t units = 0;  ///< measured
  double depth = not_a_number;
  double precision = not_a_number;
  double fraction_done = not_a_number;  ///< of the measurement
  std::string waiting_for{};  ///< a few words that follow "waiting for", where no end can be foreseen
};

/// A result, with what it was made from.
struct Findings {
  Evidence evidence;
  Result result;
  Diagnostics diagnostics;
};

/// Leads a crew through a run, on rank 0. Between calls it holds the run's whole state, and that state
/// depends only on the settings and on the number of units done: not on the ranks, nor on how the units were
/// split up.
class Sampler {
 public:
  Sampler() = default;
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  Sampler(Sampler&&) = delete;
  Sampler& operator=(Sampler&&) = delete;
  virtual ~Sampler() = default;

  virtual bool finished() = 0;

  /// Does up to `units` and returns how many. If a rank is interrupted, none count, and the crew is spent.
  virtual std::int64_t advance(std::int64_t units) = 0;

  [[nodiscard]] virtual Standing standing() const = 0;
  [[nodiscard]] virtual Findings findings() const = 0;
  [[nodiscard]] virtual std::int64_t generations() const = 0;

  /// Saves the run's state, or restores it.
  virtual void tie(const Mapping& map) = 0;
};

}  // namespace morantail
