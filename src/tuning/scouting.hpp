#pragma once

#include <optional>

#include "tuning/census.hpp"
#include "tuning/chart.hpp"

namespace morantail {

/// Sends the scouts up the surveyed range, and decides from what they find whether the run needs tilted rows,
/// a guide, or a longer range. Usually it needs none, and the chart stays as the survey left it.
class Scouting {
 public:
  enum class Errand {
    force,        ///< for a process with declared draws: all parties force their rare outcomes
    first_look,   ///< each party tilts one band
    second_look,  ///< the same with more walkers, where luck could explain an alarm
    confirm,      ///< all parties use the tilt that the run would, which may show a false alarm
    map,          ///< the run will be guided: they learn the bonuses, and how far the range must go
    done
  };

  Scouting() = default;
  explicit Scouting(Chart chart);

  [[nodiscard]] std::vector<Mission> missions(const Brief& brief) const;
  std::optional<Chart> learn(const Brief& brief, Censuses parties);

  [[nodiscard]] Errand errand() const { return errand_; }
  [[nodiscard]] static std::string awaited() { return "the scouts"; }
  static void fields(auto& self, auto& archive) {
    archive(self.chart_, self.errand_, self.scoutings_, self.further_depth_);
  }

 private:
  [[nodiscard]] bool is_rough() const { return errand_ == Errand::force || errand_ == Errand::first_look; }
  [[nodiscard]] double target(const Brief& brief) const;
  [[nodiscard]] std::vector<int> stops() const;
  [[nodiscard]] RightTail tail_of(Censuses parties) const;
  bool is_lost(const RightTail& found);
  Errand after_forcing(const Brief& brief, Censuses parties);
  Errand without_tilt(const Brief& brief, Censuses parties);
  Errand after_look(const Brief& brief, Censuses parties);
  Errand after_confirming(const Brief& brief, Censuses parties);
  Errand map(const Brief& brief, Censuses parties);
  bool reach_further(const Brief& brief, Censuses parties);

  Chart chart_;
  Errand errand_ = Errand::first_look;
  int scoutings_ = 0;
  double further_depth_ = 0;  ///< as in a mission; 0 until the range has been found too short
};

/// Sends scouts with forced outcomes through the left tail. They only check the result.
class LeftScouting {
 public:
  LeftScouting() = default;
  explicit LeftScouting(Chart chart) : chart_(std::move(chart)) {}

  [[nodiscard]] std::vector<Mission> missions(const Brief& brief) const;
  std::optional<Chart> learn(const Brief& brief, Censuses parties);

  [[nodiscard]] static std::string awaited() { return "the scouts"; }
  static void fields(auto& self, auto& archive) { archive(self.chart_); }

 private:
  [[nodiscard]] std::vector<int> stops() const;

  Chart chart_;
};

}  // namespace morantail
