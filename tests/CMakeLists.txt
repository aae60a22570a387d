find_package(GTest REQUIRED)
include(GoogleTest)

# One test program for each layer of src/.
function(morantail_layer_test layer)
  add_executable(test_${layer} ${ARGN})
  target_include_directories(test_${layer} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(test_${layer} PRIVATE MORANTAIL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(test_${layer} PRIVATE morantail_${layer} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(test_${layer} TEST_PREFIX "${layer}." DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS unit TIMEOUT 600)
endfunction()

foreach(folder base random model chain analysis parallel tempering direct config storage run cli benchmarks)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt")
    add_subdirectory(${folder})
  endif()
endforeach()
