morantail_layer_test(format claim_test.cpp damage_test.cpp result_file_test.cpp)
target_link_libraries(test_format PRIVATE HDF5::HDF5)
