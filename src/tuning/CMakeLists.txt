morantail_layer(
  tuning
  SOURCES alarm.cpp census.cpp ends.cpp forecast.cpp hazard_estimate.cpp ladder.cpp ladder_choice.cpp
          left_survey.cpp pace.cpp pilot.cpp placement.cpp plan.cpp redraw_tuning.cpp score_survey.cpp
          scout.cpp scouting.cpp step_survey.cpp tail_estimate.cpp tails.cpp tuner.cpp warm_up.cpp
  USES moves)
