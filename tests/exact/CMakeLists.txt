morantail_layer_test(exact exact_test.cpp)
target_link_libraries(test_exact PRIVATE test_support)
