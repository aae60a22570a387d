#include "process/outcome.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace morantail {

void refuse_sight(const Sight& sight, int row) {
  const std::string when = row > 0 ? fmt::format(" after step {}", row) : "";
  if (std::isfinite(sight.score)) {
    throw std::runtime_error(
        fmt::format("the guide is {}{}; it must lie in 0 to {}", sight.guide, when, limits::guide));
  }
  throw std::runtime_error(fmt::format("the score is {}{}; it must be a finite number",
                                       std::isnan(sight.score) ? "NaN" : "infinite", when));
}

void refuse_endless_history() {
  throw std::runtime_error(
      fmt::format("a history has not stopped after {} steps, the limit; make the process stop, or give a "
                  "range.t_max that "
                  "its score passes",
                  limits::rows));
}

}  // namespace morantail
