#pragma once

#include <array>
#include <functional>
#include <vector>

#include "moves/beacon.hpp"
#include "process/kernel.hpp"

/// The heated scouts. Weights on the score climb the way into a tail that leads early, and never find one
/// that wins only deep down. These scouts have the opposite bias: they widen some numbers until the end of
/// the range is reached at one stroke, and then let them cool while they keep that event.
namespace morantail {

/// What one party is to do.
struct Heat {
  bool right = true;
  double threshold = 0;  ///< the event is a score above this, or for the left tail one that is not
  int rows = 0;
  int width = 0;
  std::vector<detail::Xi> known{};     ///< the deepest histories of the survey
  std::vector<double> known_depths{};  ///< in ln P
  double effort = 0;                   ///< that it may take, beyond a few tries
  int address = 0;                     ///< of its random stream

  static void fields(auto& self, auto& archive) {
    archive(self.right, self.threshold, self.rows, self.width, self.known, self.known_depths, self.effort,
            self.address);
  }
};

/// A way to the event that the known histories don't take.
struct Find {
  Beacon beacon;
  double log_p = 0;  ///< an unbiased estimate of the event's probability, by drawing from the beacon
  /// At some points on the straight way there: their depth toward the beacon, and their median score.
  std::vector<std::array<double, 2>> path{};

  static void fields(auto& self, auto& archive) { archive(self.beacon, self.log_p, self.path); }
};

/// Adds its steps to `generations`.
std::vector<Find> heat_and_cool(const Kernel& kernel, const Heat& heat, Row random,
                                std::function<void()> poll, std::int64_t& generations);

}  // namespace morantail
