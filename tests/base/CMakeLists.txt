morantail_layer_test(base archive_test.cpp mapping_test.cpp)
