morantail_layer_test(process axis_test.cpp)
