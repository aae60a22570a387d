morantail_layer(
  tempering
  SOURCES measurements.cpp replica_exchange.cpp replicas.cpp segment.cpp snapshot.cpp tempering.cpp
          trace.cpp verdict.cpp worker.cpp
  USES tuning)
