#include "tuning/scout.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "moves/steering.hpp"
#include "tuning/tails.hpp"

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
  double score = 0;
  double weight = 0;
  Trail trail{};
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

double mass_of(auto first, auto last) {
  return std::accumulate(first, last, 0.0, [](double sum, const Scout& scout) { return sum + scout.weight; });
}

class Party {
 public:
  Party(const Kernel& kernel, const Mission& mission, Row random, std::function<void()> poll)
      : mission_(mission),
        marks_(mission.course.marks),
        pool_(kernel.simulators.pool()),
        steering_(mission.course.tilt, kernel.simulators.box_muller),
        random_(random) {
    kernel.simulators.attach(*pool_, std::move(poll));
    const Sight& start = checked(pool_->start, 0);
    scouts_.push_back({{0, static_cast<int>(start.guide)}, {}, 0, 0, marks_.scored ? start.score : 1, 1});
    census_.leads.resize(mission.course.tilt.leads.size());
  }

  Census walk() {
    double mark = -infinity;
    for (int stop = 1; stop < length(mission_.stops) && !scouts_.empty(); ++stop) {
      advance(mark = marks_.highest_at(mission_.stops[stop] - 1));
      census_.log_ended.push_back(log_ended_);
      if (!scouts_.empty()) take_census();
      rescale();
    }
    while (!scouts_.empty() && -log_mass_ < mission_.further_depth && mark < mission_.further_score) {
      for (const double next : look_ahead()) {
        if (next <= mark || scouts_.empty()) continue;
        census_.further_marks.push_back(mark = next);
        census_.further_depth = -log_mass_;
        advance(mark);
        rescale();
      }
    }
    census_.generations = pool_->generations;
    return std::move(census_);
  }

 private:
  /// Takes the walkers past a mark.
  void advance(double mark) {
    const double rows = scouts_.front().rows;
    const double walkers = mission_.walkers * std::max(1.0, early_boost * early_rows / (rows + early_rows));
    const std::int64_t patience = pool_->generations + steps_at_cliff;
    for (Scout& scout : scouts_) scout.parent_kind = scout.kind;
    // Stops take turns in the odd and the even places, so a state stays until its children are made.
    next_place_ = 2 + (next_place_ + 1) % 2;
    std::vector<Scout> through;
    ended_ = 0;
    int tries = 0;
    std::int64_t before = 0;
    do {
      before = pool_->generations;
      units_.clear();
      for (std::vector<Scout> halted = climb_all(scouts_, mark, walkers, through); !halted.empty();)
        halted = climb_all(sorted_by_class(halted), mark, walkers, through);
      ++tries;
    } while (4 * length(through) < walkers && pool_->generations < patience && pool_->generations > before);
    for (Scout& scout : through) scout.weight /= tries;
    log_ended_ = log_add(log_ended_, log_mass_ + std::log(ended_ / tries));
    scouts_ = sorted_by_class(through);
  }

  /// Returns those that have halted on the way.
  std::vector<Scout> climb_all(const std::vector<Scout>& scouts, double mark, double walkers,
                               std::vector<Scout>& through) {
    std::vector<Scout> halted;
    draw(scouts, walkers, [&](Scout scout) {
      pool_->copy(std::exchange(scout.place, next_place_), next_place_);
      climb(scout, mark);
      if (scout.score <= mark && scout.kind.guide == Class::ended) {
        ended_ += scout.weight;
      } else if (scout.weight > std::numeric_limits<double>::min()) {
        (scout.score > mark ? through : halted).push_back(scout);
        next_place_ += 2;
      }
    });
    return halted;
  }

  /// Systematic resampling within each class. Half of a band's walkers go evenly to its classes, and half by
  /// their probability. Those that join a class later on the way to a mark weigh no less than the first.
  void draw(const std::vector<Scout>& scouts, double walkers, const auto& start) {
    const auto end_of_class = [&](auto first) {
      return std::find_if(first, scouts.end(), [&](const Scout& scout) { return scout.kind != first->kind; });
    };
    for (auto first = scouts.begin(); first != scouts.end();) {
      auto band_end = first;
      int classes = 0;
      for (; band_end != scouts.end() && band_end->kind.bands == first->kind.bands; ++classes)
        band_end = end_of_class(band_end);
      const double band_mass = mass_of(first, band_end);
      for (auto last = first; first != band_end; first = last) {
        last = end_of_class(first);
        const double mass = mass_of(first, last);
        if (-log_mass_ - std::log(mass) > mission_.negligible) continue;
        double& each = units_[first->kind];
        each = std::max(each, mass / std::ceil(std::max(fewest_in_class,
                                                        walkers / 2 * (1.0 / classes + mass / band_mass))));
        for (double due = random_.uniform(); first != last; ++first) {
          for (due += first->weight / each; due >= 1; --due) {
            Scout child = *first;
            child.weight = each;
            start(child);
          }
        }
      }
    }
  }

  /// Steps until the walker is past the mark or has ended. With forcing it halts when its band changes, and
  /// now and then besides: a chain of rare outcomes may fit between two marks, and each link needs its own
  /// walkers.
  void climb(Scout& scout, double mark) {
    const bool forces = mission_.course.tilt.forces;
    const int halt = forces ? scout.rows + scout.rows / 2 + 4 : limits::rows + 1;
    steering_.trail = scout.trail;
    steering_.trail.log_ratio = 0;
    while (scout.score <= mark && scout.kind.guide != Class::ended && scout.rows < halt &&
           !(forces && steering_.trail.bands > scout.kind.bands)) {
      std::uint64_t key = 0;
      step(scout, steering_.tilted_row(scout.rows, key, random_, nullptr));
    }
    scout.trail = steering_.trail;
    scout.kind.bands = scout.trail.bands;
    scout.weight *= forces ? std::exp(scout.trail.log_ratio) : std::exchange(steering_.ratio, 1);
  }

  void step(Scout& scout, Row row) {
    if (scout.rows++ == limits::rows) refuse_endless_history();
    const Sight sight = pool_->step(scout.place, row);
    checked(sight, scout.rows);
    scout.kind.guide = sight.stopped ? Class::ended : static_cast<int>(sight.guide);
    scout.score =
        marks_.scored ? std::max(scout.score, sight.score) : scout.rows + static_cast<int>(!sight.stopped);
  }

  /// The next marks: quantiles of the scores with which some fair continuations end.
  std::vector<double> look_ahead() {
    constexpr int spare_place = 1;
    detail::Script fair;
    fair.box_muller = steering_.box_muller;
    std::vector<double> scores;
    double due = random_.uniform();
    for (const Scout& parent : scouts_) {
      for (due += parent.weight * 2 * scores_for_marks; due >= 1; --due) {
        Scout scout = parent;
        pool_->copy(std::exchange(scout.place, spare_place), spare_place);
        while (scout.kind.guide != Class::ended && scout.score <= mission_.further_score)
          step(scout, {random_.bits(), {}, fair});
        scores.push_back(std::min(scout.score, mission_.further_score));
      }
    }
    std::ranges::sort(scores);
    return marks_among(scores, true);
  }

  void take_census() {
    std::vector<Flow>& flows = census_.flows.emplace_back();
    const double total = mass_of(scouts_.begin(), scouts_.end());
    for (const Scout& scout : scouts_) {
      // Within a class, walkers are still nearly in the order of their parents.
      if (flows.empty() || flows.back().to != scout.kind || flows.back().from != scout.parent_kind) {
        flows.push_back({scout.parent_kind, scout.kind});
      }
      flows.back().probability += scout.weight;
      if (scout.kind.bands > 0 && !census_.leads.empty())
        census_.leads[scout.trail.lead] += scout.weight / total;
      census_.rows = std::max(census_.rows, scout.rows);
    }
    flows.shrink_to_fit();  // in a deep range they are most of a run's memory
  }

  /// To a sum of 1.
  void rescale() {
    const double total = mass_of(scouts_.begin(), scouts_.end());
    for (Scout& scout : scouts_) scout.weight /= total;
    log_mass_ += std::log(total);
  }

  const Mission& mission_;
  const Marks& marks_;
  std::unique_ptr<detail::Pool> pool_;
  Steering steering_;
  Row random_;
  std::vector<Scout> scouts_;      ///< by class
  std::map<Class, double> units_;  ///< the weight of one walker, on the way to this mark
  int next_place_ = 0;
  double log_mass_ = 0;  ///< ln P of getting to the last stop
  double ended_ = 0;     ///< the weight that has ended since then
  double log_ended_ = -infinity;
  Census census_;
};

}  // namespace

Census scout(const Kernel& kernel, const Mission& mission, Row random, std::function<void()> poll) {
  return Party(kernel, mission, random, std::move(poll)).walk();
}

}  // namespace morantail
