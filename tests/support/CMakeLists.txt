# What the tests of the sampler share: exact laws to compare with, and the statistical tests that compare.
add_library(test_support STATIC statistics.cpp truth.cpp)
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(test_support PUBLIC morantail_families GTest::gtest)
