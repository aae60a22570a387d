morantail_layer_test(models backward_test.cpp kernels_test.cpp offspring_test.cpp support_test.cpp)
target_link_libraries(test_models PRIVATE test_support)
