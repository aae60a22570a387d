morantail_layer(chain SOURCES cut_sequence.cpp key_replica.cpp kernels.cpp redraw_replica.cpp rung.cpp tally.cpp USES models)
