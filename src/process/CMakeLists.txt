morantail_layer(process SOURCES axis.cpp outcome.cpp USES random)
