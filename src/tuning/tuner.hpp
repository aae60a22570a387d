#pragma once

#include <optional>
#include <variant>

#include "tuning/heating.hpp"
#include "tuning/left_survey.hpp"
#include "tuning/pilot.hpp"
#include "tuning/score_survey.hpp"
#include "tuning/scouting.hpp"
#include "tuning/step_survey.hpp"
#include "tuning/warm_up.hpp"

namespace morantail {

/// Takes a run from its brief to a frozen setup, through stages that each own their state. It knows nothing
/// of when the run is to stop, so a run that is extended has the past that it would have had anyway.
class Tuner {
 public:
  /// What is sampled in the warm-up counts only for a run that is stopped there. Files hold these numbers.
  enum class Phase { exploring = 0, warming_up = 2, measuring = 3 };

  explicit Tuner(Brief brief);

  [[nodiscard]] const Brief& brief() const { return brief_; }
  [[nodiscard]] Phase phase() const { return phase_; }
  /// Its plan is that of the coming sweeps.
  [[nodiscard]] const Setup& setup() const { return setup_; }
  /// A few words that follow "waiting for", while it is exploring.
  [[nodiscard]] std::string awaited() const;

  /// If there are any, they take the place of sweeps.
  [[nodiscard]] std::vector<Mission> missions() const;
  void scouted(Censuses parties, Walkers& walkers);
  [[nodiscard]] std::vector<Heat> heats() const;
  void heated(std::span<const Find> finds, Walkers& walkers);

  /// The sweeps left in this round.
  [[nodiscard]] std::int64_t room() const { return round_length_ - round_.sweeps; }
  /// Returns true if they have ended a round, and so changed the plan and perhaps the walkers.
  bool swept(const Tally& tally, std::int64_t sweeps, Walkers& walkers);

  /// Returns false if the record lacks the state of a survey, which must then begin again.
  bool tie(const Mapping& map);

 private:
  using Stage =
      std::variant<Pilot, StepSurvey, ScoreSurvey, Scouting, Heating, LeftSurvey, LeftScouting, WarmUp>;

  Stage after(const Pilot& pilot, Chart chart, Walkers& walkers);
  Stage after(const ScoreSurvey& survey, Chart chart, Walkers& walkers);
  Stage after(const StepSurvey& survey, Chart chart, Walkers& walkers);
  Stage after(const Scouting& scouting, Chart chart, Walkers& walkers);
  Stage after(const LeftSurvey& survey, Chart chart, Walkers& walkers);
  Stage after(const Heating& heating, Chart chart, Walkers& walkers);
  Stage after(const LeftScouting& scouting, Chart chart, Walkers& walkers);
  Stage heat(Chart chart, bool right, Walkers& walkers);
  Stage left_scouts(Chart chart, Walkers& walkers);
  Stage scouts(Chart chart, Walkers& walkers);
  Stage left_survey(Chart chart, Walkers& walkers);
  Stage warm_up(Chart chart, Walkers& walkers);
  void begin_round();

  Brief brief_;
  Phase phase_ = Phase::exploring;
  Setup setup_;
  Stage stage_;
  std::optional<StepSurvey> paused_steps_;  ///< while the scouts try to finish its work
  std::optional<ScoreSurvey> paused_score_;
  Round round_;
  std::int64_t round_length_ = 0;
};

}  // namespace morantail
