morantail_layer_test(tuning tuning_test.cpp)
