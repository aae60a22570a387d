morantail_layer_test(analysis analyse_test.cpp tail_fit_test.cpp wham_test.cpp)
target_link_libraries(test_analysis PRIVATE test_support)
