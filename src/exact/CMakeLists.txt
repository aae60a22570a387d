morantail_layer(
  exact
  SOURCES exact.cpp
  USES models)
