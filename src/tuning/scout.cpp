#include "tuning/scout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "process/outcome.hpp"

namespace morantail {
namespace {

constexpr double fewest_in_class = 2;
/// The first rows get up to this many times more walkers. A rare start has to be met, and to outlast its
/// first few steps, while its family is still small; and there are few such stops.
constexpr double early_boost = 8;
constexpr double early_rows = 4;
/// At a cliff, a stop is tried again until a quarter of the walkers are through, for at most so many steps.
constexpr std::int64_t steps_at_cliff = 1 << 18;

struct Scout {
  Class kind;
  Class parent_kind;
  int place = 0;  ///< of its state in the simulator's pool
  int rows = 0;
  int lead = 0;
  double score = 0;
  double weight = 0;
};

/// A stable counting sort. There are few classes, and comparing walkers would cost as much as their steps.
std::vector<Scout> sorted_by_class(const std::vector<Scout>& scouts) {
  Class last;
  for (const Scout& scout : scouts)
    last = {std::max(last.bands, scout.kind.bands), std::max(last.guide, scout.kind.guide)};
  const auto index_of = [&](Class kind) {
    return kind.bands * (last.guide - Class::ended + 1) + kind.guide - Class::ended;
  };
  std::vector<int> next(index_of(last) + 1);
  for (const Scout& scout : scouts) ++next[index_of(scout.kind)];
  std::exclusive_scan(next.begin(), next.end(), next.begin(), 0);
  std::vector<Scout> sorted(scouts.size());
  for (const Scout& scout : scouts) sorted[next[index_of(scout.kind)]++] = scout;
  return sorted;
}

class Party {
 public:
  Party(const Kernel& kernel, const Mission& mission, Row random, std::function<void()> poll)
      : mission_(mission), course_(mission.course), simulator_(kernel.simulators.make(0)), random_(random) {
    simulator_->poll = std::move(poll);
    const Sight& start = checked(simulator_->sights[0], 0);
    scouts_.push_back(
        {{0, static_cast<int>(start.guide)}, {}, 0, 0, 0, course_.marks.scored ? start.score : 1, 1});
    census_.leads.resize(course_.tilt.leads.size());
    census_.highest = scouts_[0].score;
  }

  Census walk() {
    for (int stop = 1; stop < length(mission_.stops) && !scouts_.empty(); ++stop) advance(stop);
    census_.generations = simulator_->generations;
    return std::move(census_);
  }

 private:
  void advance(int stop) {
    const int w = mission_.stops[stop];
    const double mark = course_.marks.highest_at(w - 1);
    const double rows = scouts_.front().rows;
    const double walkers = mission_.walkers * std::max(1.0, early_boost * early_rows / (rows + early_rows));
    const std::int64_t patience = simulator_->generations + steps_at_cliff;
    std::vector<Scout> through;
    through.reserve(2 * scouts_.size());
    int tries = 0;
    std::int64_t before = 0;
    do {
      before = simulator_->generations;
      draw(walkers, [&](Scout scout) {
        // Stops take turns in the odd and the even places, so a state stays until its children are made.
        const int place = 1 + 2 * length(through) + stop % 2;
        simulator_->copy(std::exchange(scout.place, place), place);
        if (climb(scout, mark)) through.push_back(scout);
      });
      ++tries;
    } while (4 * length(through) < walkers && simulator_->generations < patience &&
             simulator_->generations > before);
    for (Scout& scout : through) scout.weight /= tries;
    scouts_ = sorted_by_class(through);
    if (!scouts_.empty()) take_census();
  }

  /// Systematic resampling within each class. Half of a band's walkers go evenly to its classes, and half by
  /// their probability.
  void draw(double walkers, const auto& start) {
    const auto mass_of = [](auto first, auto last) {
      return std::accumulate(first, last, 0.0,
                             [](double sum, const Scout& scout) { return sum + scout.weight; });
    };
    const auto end_of_class = [&](auto first) {
      return std::find_if(first, scouts_.end(),
                          [&](const Scout& scout) { return scout.kind != first->kind; });
    };
    for (auto first = scouts_.begin(); first != scouts_.end();) {
      auto band_end = first;
      int classes = 0;
      for (; band_end != scouts_.end() && band_end->kind.bands == first->kind.bands; ++classes)
        band_end = end_of_class(band_end);
      const double band_mass = mass_of(first, band_end);
      while (first != band_end) {
        const auto last = end_of_class(first);
        const double mass = mass_of(first, last);
        const double each =
            mass / std::ceil(std::max(fewest_in_class, walkers / 2 * (1.0 / classes + mass / band_mass)));
        for (double due = random_.uniform(); first != last; ++first) {
          for (due += first->weight / each; due >= 1; --due) {
            start(
                Scout{first->kind, first->kind, first->place, first->rows, first->lead, first->score, each});
          }
        }
      }
    }
  }

  /// Returns true if the walker has got past the mark.
  bool climb(Scout& scout, double mark) {
    while (scout.score <= mark && scout.kind.guide != Class::ended) {
      if (scout.rows == limits::rows) refuse_endless_history();
      const std::uint64_t key = course_.tilt.draw(scout.rows, random_);
      const Tilt::Surprise surprise = course_.tilt.surprise(scout.rows++, key);
      scout.weight *= surprise.ratio;
      if (surprise.bands > scout.kind.bands) scout.kind.bands = surprise.bands, scout.lead = surprise.lead;
      const Sight sight = simulator_->step(scout.place, key);
      checked(sight, scout.rows);
      scout.kind.guide = sight.stopped ? Class::ended : static_cast<int>(sight.guide);
      scout.score = course_.marks.scored ? std::max(scout.score, sight.score)
                                         : scout.rows + static_cast<int>(!sight.stopped);
    }
    return scout.score > mark && scout.weight > std::numeric_limits<double>::min();
  }

  /// Also scales the walkers' weights to a sum of 1.
  void take_census() {
    std::vector<Flow>& flows = census_.flows.emplace_back();
    double total = 0;
    for (const Scout& scout : scouts_) {
      // Within a class, walkers are still nearly in the order of their parents.
      if (flows.empty() || flows.back().to != scout.kind || flows.back().from != scout.parent_kind) {
        flows.push_back({scout.parent_kind, scout.kind});
      }
      flows.back().probability += scout.weight;
      total += scout.weight;
    }
    flows.shrink_to_fit();  // in a deep range they are most of a run's memory
    for (Scout& scout : scouts_) {
      scout.weight /= total;
      if (scout.kind.bands > 0) census_.leads[scout.lead] += scout.weight;
      census_.highest = std::max(census_.highest, scout.score);
      census_.rows = std::max(census_.rows, scout.rows);
    }
  }

  const Mission& mission_;
  const Course& course_;
  std::unique_ptr<detail::Simulator> simulator_;
  Row random_;
  std::vector<Scout> scouts_;  ///< by class
  Census census_;
};

}  // namespace

Census scout(const Kernel& kernel, const Mission& mission, Row random, std::function<void()> poll) {
  return Party(kernel, mission, random, std::move(poll)).walk();
}

}  // namespace morantail
