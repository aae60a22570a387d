morantail_layer_test(storage claim_test.cpp damage_test.cpp result_file_test.cpp)
target_link_libraries(test_storage PRIVATE HDF5::HDF5)
