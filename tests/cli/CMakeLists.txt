morantail_layer_test(cli commands_test.cpp run_test.cpp text_test.cpp)
