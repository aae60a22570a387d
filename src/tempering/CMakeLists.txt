morantail_layer(
  tempering
  SOURCES replica_exchange.cpp replicas.cpp segment.cpp tempering.cpp verdict.cpp worker.cpp
  USES tuning)
