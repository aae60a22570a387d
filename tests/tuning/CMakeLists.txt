morantail_layer_test(tuning stages_test.cpp tuning_test.cpp)
