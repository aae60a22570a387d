morantail_layer_test(model exact_test.cpp kernels_test.cpp offspring_test.cpp)
target_link_libraries(test_model PRIVATE test_support)
