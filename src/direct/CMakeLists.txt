morantail_layer(direct SOURCES direct.cpp USES chain analysis parallel)
