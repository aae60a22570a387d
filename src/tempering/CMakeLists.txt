morantail_layer(
  tempering
  SOURCES calibration.cpp engine.cpp forecast.cpp ladder.cpp left_survey.cpp measurements.cpp placement.cpp
          right_survey.cpp segment.cpp tempering.cpp trace.cpp tuner.cpp verdict.cpp
  USES chain analysis parallel)
