morantail_layer(chain SOURCES key_replica.cpp kernels.cpp redraw_replica.cpp rung.cpp tally.cpp USES model)
