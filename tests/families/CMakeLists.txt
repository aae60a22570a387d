morantail_layer_test(families backward_test.cpp exact_test.cpp kernels_test.cpp offspring_test.cpp support_test.cpp)
target_link_libraries(test_families PRIVATE test_support)
