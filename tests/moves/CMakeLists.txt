morantail_layer_test(moves moves_test.cpp rare_draws_test.cpp)
target_link_libraries(test_moves PRIVATE test_support)
