#pragma once

#include <functional>
#include <vector>

#include "moves/course.hpp"
#include "process/kernel.hpp"

/// The scout: a weighted ensemble (Huber and Kim 1996) that walks a population of histories up the range.
///
/// It sorts them into classes, by their guide and by the rarity of their draws, and gives each class about
/// the same number of walkers whatever its probability. A class that looks worthless for a long time is thus
/// still there when it starts to count. It needs no weights, and its estimates are unbiased.
namespace morantail {

inline constexpr int scouting_parties = 8;

struct Mission {
  Course course;                 ///< its marks and its tilt
  std::vector<int> stops;        ///< the W at which the walkers are counted and drawn anew; the first is 1
  int walkers = 0;               ///< for each band
  int address = 0;               ///< of its random stream
  double negligible = infinity;  ///< a class is dropped once it is this rare, in −ln P
  /// Past the last stop it goes on by marks of its own, until it is this deep in ln P or at this score.
  double further_depth = 0;
  double further_score = infinity;

  static void fields(auto& self, auto& archive) {
    archive(self.course, self.stops, self.walkers, self.address, self.negligible, self.further_depth,
            self.further_score);
  }
};

struct Class {
  static constexpr int ended = -1;  ///< the guide of a history that has stopped with a high score

  int bands = 0;  ///< as in Trail
  int guide = 0;

  auto operator<=>(const Class&) const = default;
};

/// The probability of being in one class at a stop and in another at the next, given the first stop.
struct Flow {
  Class from;
  Class to;
  double probability = 0;

  static void fields(auto& self, auto& archive) {
    archive(self.from.bands, self.from.guide, self.to.bands, self.to.guide, self.probability);
  }
};

/// What one party of scouts has found.
struct Census {
  std::vector<std::vector<Flow>> flows;  ///< by stop, as far as any walker got
  std::vector<double> leads;             ///< how much of the probability came by each rare draw
  int rows = 0;                          ///< the most of any history
  std::vector<double> log_ended{};       ///< by stop after the first: ln P of ending before it
  std::vector<double> further_marks{};
  double further_depth = 0;  ///< at the last of them
  std::int64_t generations = 0;

  static void fields(auto& self, auto& archive) {
    archive(self.flows, self.leads, self.rows, self.log_ended, self.further_marks, self.further_depth,
            self.generations);
  }
};

Census scout(const Kernel& kernel, const Mission& mission, Row random, std::function<void()> poll);

}  // namespace morantail
