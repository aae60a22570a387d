morantail_layer_test(chain moves_test.cpp)
target_link_libraries(test_chain PRIVATE test_support)
