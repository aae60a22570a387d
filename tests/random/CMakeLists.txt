add_subdirectory(../support support) # this is the first layer that needs it

morantail_layer_test(random distributions_test.cpp)
target_link_libraries(test_random PRIVATE test_support)
