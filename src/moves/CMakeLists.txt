morantail_layer(
  moves
  SOURCES course.cpp cut_sequence.cpp edit.cpp history.cpp key_replica.cpp marks.cpp rare_draws.cpp redraw_replica.cpp
  USES measure)
