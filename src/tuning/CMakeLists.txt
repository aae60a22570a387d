morantail_layer(
  tuning
  SOURCES calibration.cpp census.cpp ends.cpp forecast.cpp hazard_survey.cpp ladder.cpp marks.cpp
          measurements.cpp placement.cpp plan.cpp right_tail.cpp rounds.cpp scout.cpp scouting.cpp snapshot.cpp
          tail_survey.cpp trace.cpp tuner.cpp warm_up.cpp
  USES moves)
