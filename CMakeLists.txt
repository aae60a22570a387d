cmake_minimum_required(VERSION 3.21)
# FindHDF5 needs C among the languages.
project(
  morantail
  VERSION 1.1.0
  DESCRIPTION "Large deviations of the time to the most recent common ancestor"
  LANGUAGES C CXX)

option(MORANTAIL_BUILD_TESTS "Build the tests" OFF)
option(MORANTAIL_BUILD_BENCHMARKS "With the tests, build tests/benchmarks too" ON)
set(MORANTAIL_UNITY ON CACHE STRING "Compile many sources as one; OFF is slow from scratch, but quick after an edit")
option(MORANTAIL_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON) # lets make compile the layers side by side
if(NOT MORANTAIL_UNITY STREQUAL OFF) # most of the time for a small source goes into the headers
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI 3 REQUIRED COMPONENTS CXX)
find_package(HDF5 1.10 REQUIRED COMPONENTS C HL) # HL has the dimension scales
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(yaml-cpp REQUIRED)
find_package(fmt REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

# Fused multiply-adds would make the same seed give other bits on another processor.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off -fno-math-errno
                    -fno-semantic-interposition $<$<BOOL:${MORANTAIL_WERROR}>:-Werror>)

set(morantail_cold $<$<CONFIG:Release>:-O1>)

add_subdirectory(src)
add_subdirectory(tools/simulator)
include(tools/cmake/install.cmake)
include(tools/cmake/debian.cmake)

if(MORANTAIL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
