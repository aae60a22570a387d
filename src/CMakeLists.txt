# Each folder is one layer and one static library, made of all sources in it. docs/architecture.md has the rules.
# A run spends its time in the hot ones.
set(entry_points cli/main.cpp cli/python_interface.cpp run/library.cpp)
function(morantail_layer name kind)
  cmake_parse_arguments(PARSE_ARGV 2 LAYER "" "" "USES;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${name}/*.cpp)
  list(REMOVE_ITEM sources ${entry_points})
  add_library(morantail_${name} STATIC ${sources})
  target_include_directories(morantail_${name} PUBLIC "${PROJECT_SOURCE_DIR}/include" .)
  target_include_directories(morantail_${name} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
  list(TRANSFORM LAYER_USES PREPEND morantail_)
  target_link_libraries(morantail_${name} PUBLIC ${LAYER_USES} fmt::fmt Boost::headers PRIVATE ${LAYER_PRIVATE})
  morantail_economise(morantail_${name} ${kind})
endfunction()

set(yaml_cpp $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>) # named so from 0.8 on

morantail_layer(base hot)
morantail_layer(random hot USES base)
morantail_layer(process hot USES random)
morantail_layer(analysis hot USES process PRIVATE Eigen3::Eigen)
morantail_layer(parallel hot USES analysis PRIVATE MPI::MPI_CXX)
morantail_layer(measure hot USES parallel)
morantail_layer(moves hot USES measure)
morantail_layer(tuning hot USES moves)
morantail_layer(tempering hot USES tuning)
morantail_layer(yaml cold USES base PRIVATE ${yaml_cpp})
morantail_layer(families hot USES process yaml)
morantail_layer(config cold USES families)
morantail_layer(format cold USES process PRIVATE ${HDF5_HL_LIBRARIES} HDF5::HDF5)
morantail_layer(run cold USES tempering config format PRIVATE ${CMAKE_DL_LIBS})
morantail_layer(cli cold USES run PRIVATE Boost::program_options)

file(CONFIGURE OUTPUT generated/version.inc CONTENT [["@PROJECT_VERSION@"]] @ONLY)

# The rules for a checkpoint of format 2 stand in the Python package, which applies them too.
set(rules_file "${PROJECT_SOURCE_DIR}/tools/morantail/format_2.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${rules_file}")
file(READ "${rules_file}" rules)
file(CONFIGURE OUTPUT generated/format_2.txt.inc CONTENT [[R"(@rules@)"]] @ONLY)

add_executable(morantail_program cli/main.cpp)
target_link_libraries(morantail_program PRIVATE morantail_cli)
morantail_economise(morantail_program cold)
set_target_properties(morantail_program PROPERTIES OUTPUT_NAME morantail
                                                   RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The library for users, and Python's way in. It is shared, so that their builds need none of our dependencies
# but MPI. What they compile from detail/ may change with each minor release.
add_library(morantail SHARED run/library.cpp cli/python_interface.cpp)
add_library(morantail::morantail ALIAS morantail)
target_compile_features(morantail PUBLIC cxx_std_20)
target_include_directories(morantail PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(morantail PUBLIC MPI::MPI_CXX PRIVATE morantail_cli)
morantail_economise(morantail hot)
target_link_options(morantail PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(morantail PROPERTIES VERSION ${PROJECT_VERSION} LIBRARY_OUTPUT_DIRECTORY run
                                           SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
