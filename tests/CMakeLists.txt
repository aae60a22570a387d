find_package(GTest REQUIRED)
include(GoogleTest)

# The environment of every test that starts the program or MPI.
file(STRINGS "${PROJECT_SOURCE_DIR}/tools/lib/one-machine.env" MORANTAIL_MPI_ENVIRONMENT REGEX "^[A-Z]+_.*=")

# What the unit tests share: exact laws to compare with, and the statistical tests that compare.
file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC MORANTAIL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC morantail_core GTest::gmock GTest::gtest_main)

# A program for each layer that has a folder of *_test.cpp here. The parallel layer needs real ranks, so the
# end-to-end tests cover it.
file(GLOB layers CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */*_test.cpp)
list(TRANSFORM layers REPLACE /.* "")
list(REMOVE_DUPLICATES layers)
foreach(layer ${layers})
  file(GLOB sources ${layer}/*_test.cpp)
  add_executable(test_${layer} ${sources})
  target_link_libraries(test_${layer} PRIVATE test_support)
  target_compile_options(test_${layer} PRIVATE ${morantail_cold})
  set_target_properties(test_${layer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${layer})
  gtest_discover_tests(test_${layer} TEST_PREFIX "${layer}." DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS unit TIMEOUT 600)
endforeach()
target_link_libraries(test_format PRIVATE HDF5::HDF5)

# Two programs that use the library as a user's would. end_to_end/test_library.py runs them.
add_library(mpich_stand_in SHARED run/mpich_stand_in.cpp)
add_executable(library_driver run/library_driver.cpp)
add_executable(ruin_example "${PROJECT_SOURCE_DIR}/docs/examples/gamblers_ruin/ruin.cpp")
target_link_libraries(library_driver PRIVATE morantail::morantail mpich_stand_in)
target_link_libraries(ruin_example PRIVATE morantail::morantail)
set_target_properties(library_driver ruin_example PROPERTIES RUNTIME_OUTPUT_DIRECTORY run)

if(MORANTAIL_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

execute_process(COMMAND bash -c "source tools/lib/python.sh && find_python pytest pymbar"
                WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE python
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

# One CTest test for a file or a folder of pytest's. Its label is the folder's name.
function(morantail_pytest name path)
  string(REGEX MATCH "^[^/]+" label "${path}")
  add_test(NAME ${name} COMMAND "${python}" -m pytest "${CMAKE_CURRENT_SOURCE_DIR}/${path}")
  set(environment
      ${MORANTAIL_MPI_ENVIRONMENT}
      "MORANTAIL=${PROJECT_BINARY_DIR}/morantail"
      "MORANTAIL_BUILD=${PROJECT_BINARY_DIR}"
      "MORANTAIL_MPIEXEC=${MPIEXEC_EXECUTABLE}"
      "PYTHONPATH=${PROJECT_SOURCE_DIR}/tools"
      PYTHONDONTWRITEBYTECODE=1)
  # CTest says "Skipped" if pytest skipped or deselected every test.
  set_tests_properties(
    ${name} PROPERTIES ENVIRONMENT "${environment}" LABELS ${label} TIMEOUT 1200 COST 60
                       SKIP_REGULAR_EXPRESSION "\n=+ [0-9]+ (skipped|deselected) in [0-9.]+s")
endfunction()

foreach(folder slurm python install layers)
  morantail_pytest(${folder} ${folder})
endforeach()

file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" end_to_end/test_*.py)
foreach(file ${files})
  string(REGEX REPLACE "/test_(.*)\\.py$" ".\\1" name ${file})
  morantail_pytest(${name} ${file})
endforeach()
