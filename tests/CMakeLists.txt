find_package(GTest REQUIRED)
include(GoogleTest)

# The environment of every test that starts the program or MPI.
file(STRINGS "${PROJECT_SOURCE_DIR}/tools/lib/one-machine.env" MORANTAIL_MPI_ENVIRONMENT REGEX "^[A-Z]+_.*=")

# One test program for each layer of src/.
function(morantail_layer_test layer)
  add_executable(test_${layer} ${ARGN})
  target_include_directories(test_${layer} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(test_${layer} PRIVATE MORANTAIL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(test_${layer} PRIVATE morantail_${layer} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(test_${layer} TEST_PREFIX "${layer}." DISCOVERY_MODE PRE_TEST
                       PROPERTIES LABELS unit TIMEOUT 600)
endfunction()

# The parallel layer needs real ranks, so the end-to-end tests cover it.
foreach(folder base random process analysis measure moves tuning tempering families config format run cli)
  add_subdirectory(${folder})
endforeach()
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
