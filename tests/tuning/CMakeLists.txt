morantail_layer_test(tuning scouting_test.cpp tuning_test.cpp)
