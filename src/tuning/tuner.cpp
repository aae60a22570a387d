#include "tuning/tuner.hpp"

#include <cstring>
#include <limits>
#include <utility>

#include "tuning/ladder_choice.hpp"

namespace morantail {

// The stages, in their order. Each gets the chart of the one before, and is left out where it does not apply.
//
// 1. StepSurvey, or Pilot and then ScoreSurvey. A survey that is stuck pauses for 2 and 3.
// 2. Scouting.
// 3. Heating. With new beacons, ScoreSurvey and Heating follow again.
// 4. LeftSurvey.
// 5. Heating. With new beacons, back to 4.
// 6. LeftScouting.
// 7. choose_ladder, and WarmUp.

Tuner::Tuner(Brief brief) : brief_(std::move(brief)) {
  if (!brief_.kernel.simulators.scored) stage_ = StepSurvey(brief_);
  begin_round();
}

Tuner::Stage Tuner::after(const Pilot& /*pilot*/, Chart chart, Walkers& /*walkers*/) {
  return ScoreSurvey(brief_, std::move(chart));
}

Tuner::Stage Tuner::after(const StepSurvey& survey, Chart chart, Walkers& walkers) {
  if (!survey.complete()) paused_steps_ = survey;
  return scouts(std::move(chart), walkers);
}

Tuner::Stage Tuner::after(const ScoreSurvey& survey, Chart chart, Walkers& walkers) {
  if (!survey.complete()) paused_score_ = survey;
  // A cliff that no declared draw decides may need many numbers to agree, and a tilt would find only a part
  // of that.
  const bool can_scout = survey.complete() || chart.pace.gait.gait().declares;
  return can_scout ? scouts(std::move(chart), walkers) : heat(std::move(chart), true, walkers);
}

/// A function has no steps for a scout to walk, and beacons leave nothing to regrow.
Tuner::Stage Tuner::scouts(Chart chart, Walkers& walkers) {
  if (brief_.range.tails == Tails::left) return left_survey(std::move(chart), walkers);
  const bool can_scout = !brief_.kernel.simulators.is_function() && chart.course.beacons.empty();
  return can_scout ? Scouting(std::move(chart)) : heat(std::move(chart), true, walkers);
}

Tuner::Stage Tuner::after(const Scouting& /*scouting*/, Chart chart, Walkers& walkers) {
  return heat(std::move(chart), true, walkers);
}

Tuner::Stage Tuner::heat(Chart chart, bool right, Walkers& walkers) {
  if (Heating::is_possible(brief_, chart)) return Heating(std::move(chart), right);
  return right ? left_survey(std::move(chart), walkers) : left_scouts(std::move(chart), walkers);
}

Tuner::Stage Tuner::after(const Heating& heating, Chart chart, Walkers& walkers) {
  if (!heating.has_new_beacons())
    return heating.is_right() ? left_survey(std::move(chart), walkers)
                              : left_scouts(std::move(chart), walkers);
  paused_score_.reset();
  return heating.is_right() ? Stage(ScoreSurvey(brief_, std::move(chart)))
                            : LeftSurvey(brief_, std::move(chart), walkers);
}

/// But first a survey that has called the scouts goes on, unless they have finished its work.
Tuner::Stage Tuner::left_survey(Chart chart, Walkers& walkers) {
  const std::optional<StepSurvey> steps = std::exchange(paused_steps_, {});
  const std::optional<ScoreSurvey> score = std::exchange(paused_score_, {});
  if ((steps || score) && chart.course.guidance.empty()) return steps ? Stage(*steps) : *score;
  if (brief_.range.tails == Tails::right) return warm_up(std::move(chart), walkers);
  return LeftSurvey(brief_, std::move(chart), walkers);
}

Tuner::Stage Tuner::after(const LeftSurvey& /*survey*/, Chart chart, Walkers& walkers) {
  return heat(std::move(chart), false, walkers);
}

Tuner::Stage Tuner::left_scouts(Chart chart, Walkers& walkers) {
  return chart.pace.gait.gait().declares ? LeftScouting(std::move(chart))
                                         : warm_up(std::move(chart), walkers);
}

Tuner::Stage Tuner::after(const LeftScouting& /*scouting*/, Chart chart, Walkers& walkers) {
  return warm_up(std::move(chart), walkers);
}

Tuner::Stage Tuner::warm_up(Chart chart, Walkers& walkers) {
  const Pace pace = chart.pace;
  setup_ = choose_ladder(brief_, std::move(chart));
  phase_ = Phase::warming_up;
  return WarmUp(brief_, setup_, pace, walkers);
}

// How a stage is given its rounds.

namespace {

/// A stage that sweeps under plans of its own until it returns a chart.
template <class Stage>
concept Survey = requires(const Stage& stage, const Brief& brief) {
  stage.plan(brief);
};

template <class Variant, std::size_t index = 0>
Variant alternative(std::size_t wanted) {
  if constexpr (index + 1 < std::variant_size_v<Variant>) {
    if (wanted > index) return alternative<Variant, index + 1>(wanted);
  }
  return Variant(std::in_place_index<index>);
}

/// The number of bytes, and then the bytes.
std::vector<std::uint64_t> to_words(const Bytes& bytes) {
  std::vector<std::uint64_t> words(bytes.size() / 8 + 2, 0);
  words[0] = bytes.size();
  std::memcpy(&words[1], bytes.data(), bytes.size());
  return words;
}

Bytes to_bytes(const std::vector<std::uint64_t>& words) {
  Mapping::require(words.size() == words[0] / 8 + 2);
  Bytes bytes(words[0]);
  std::memcpy(bytes.data(), &words[1], bytes.size());
  return bytes;
}

}  // namespace

void Tuner::begin_round() {
  round_ = {};
  std::visit(
      [&]<class Current>(const Current& stage) {
        if constexpr (Survey<Current>) {
          setup_.plan = stage.plan(brief_);
          setup_.depth = stage.log_depth() / std::numbers::ln10;
          round_length_ = stage.sweeps();
        } else if constexpr (std::is_same_v<Current, WarmUp>) {
          if (stage.is_over()) phase_ = Phase::measuring;
          round_length_ = stage.is_over() ? std::numeric_limits<std::int64_t>::max() : stage.sweeps(brief_);
        }
      },
      stage_);
}

bool Tuner::swept(const Tally& tally, std::int64_t sweeps, Walkers& walkers) {
  if (phase_ == Phase::measuring) return false;
  round_.tally += tally;
  round_.sweeps += sweeps;
  if (room() > 0) return false;
  std::optional<Stage> next;
  std::visit(
      [&]<class Current>(Current& stage) {
        if constexpr (Survey<Current>) {
          if (auto chart = stage.learn(brief_, round_, walkers))
            next = after(stage, std::move(*chart), walkers);
        } else if constexpr (std::is_same_v<Current, WarmUp>) {
          setup_ = stage.learn(brief_, std::move(setup_), round_, walkers);
        }
      },
      stage_);
  if (next) stage_ = std::move(*next);
  begin_round();
  return true;
}

std::vector<Mission> Tuner::missions() const {
  if (const auto* scouting = std::get_if<Scouting>(&stage_)) return scouting->missions(brief_);
  if (const auto* scouting = std::get_if<LeftScouting>(&stage_)) return scouting->missions(brief_);
  return {};
}

void Tuner::scouted(Censuses parties, Walkers& walkers) {
  const auto learn = [&](auto& scouting) {
    if (auto chart = scouting.learn(brief_, parties)) stage_ = after(scouting, std::move(*chart), walkers);
  };
  std::holds_alternative<Scouting>(stage_) ? learn(std::get<Scouting>(stage_))
                                           : learn(std::get<LeftScouting>(stage_));
  begin_round();
}

std::vector<Heat> Tuner::heats() const {
  const auto* heating = std::get_if<Heating>(&stage_);
  return heating != nullptr ? heating->heats() : std::vector<Heat>{};
}

void Tuner::heated(std::span<const Find> finds, Walkers& walkers) {
  auto& heating = std::get<Heating>(stage_);
  Chart chart = heating.learn(brief_, finds);
  stage_ = after(heating, std::move(chart), walkers);
  begin_round();
}

std::string Tuner::awaited() const {
  return std::visit([](const auto& stage) -> std::string { return stage.awaited(); }, stage_);
}

/// The stages are saved as bytes, which only the same code can read: whoever changes their fields also
/// changes the name, and a run that was caught in them is then tuned afresh.
bool Tuner::tie(const Mapping& map) {
  map("stage", phase_);
  if (phase_ >= Phase::warming_up) {
    if (!map.saves()) setup_ = {};
    setup_.tie(map);
  }
  std::vector<std::uint64_t> words;
  if (map.saves() && phase_ != Phase::measuring) {
    const auto index = static_cast<int>(stage_.index());
    words = to_words(std::visit(
        [&](const auto& stage) {
          return pack(index, stage, paused_steps_, paused_score_, round_, setup_.plan, setup_.depth);
        },
        stage_));
  }
  if (phase_ != Phase::measuring) map("tuning/stages_1", words);
  if (map.saves()) return true;
  if (words.empty()) {
    if (phase_ < Phase::warming_up) return false;
    stage_ = WarmUp(setup_.plan);
    round_length_ = phase_ == Phase::measuring ? std::numeric_limits<std::int64_t>::max() : 1;
    return true;
  }
  const Bytes bytes = to_bytes(words);
  Reader reader(bytes);
  int index = 0;
  reader(index);
  stage_ = alternative<Stage>(index);
  Round round;
  std::visit(
      [&](auto& stage) { reader(stage, paused_steps_, paused_score_, round, setup_.plan, setup_.depth); },
      stage_);
  begin_round();
  round_ = std::move(round);
  return true;
}

}  // namespace morantail
