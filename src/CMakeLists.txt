# Each folder is a layer; docs/architecture.md has the rules. All of them make one static library.
set(yaml_cpp $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>) # named so from 0.8 on
add_library(morantail_core STATIC)
target_include_directories(morantail_core PUBLIC "${PROJECT_SOURCE_DIR}/include" "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(morantail_core PUBLIC fmt::fmt Boost::headers)

file(GLOB_RECURSE unclaimed CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cpp)
list(REMOVE_ITEM unclaimed cli/main.cpp cli/python_interface.cpp run/library.cpp)

# A part takes the sources that start with `pattern` and are not yet taken, and is compiled as one source. A run
# spends its time in the hot parts. The others are optimised lightly, which takes half as long.
function(morantail_part name kind pattern)
  set(sources ${unclaimed})
  list(FILTER sources INCLUDE REGEX "^(${pattern})")
  list(REMOVE_ITEM unclaimed ${sources})
  set(unclaimed ${unclaimed} PARENT_SCOPE)
  add_library(morantail_${name} OBJECT ${sources})
  target_include_directories(morantail_${name} PRIVATE ../include . "${CMAKE_CURRENT_BINARY_DIR}/generated")
  target_link_libraries(morantail_${name} PRIVATE fmt::fmt Boost::headers ${ARGN})
  target_compile_options(morantail_${name} PRIVATE ${morantail_${kind}})
  target_sources(morantail_core PRIVATE $<TARGET_OBJECTS:morantail_${name}>)
  target_link_libraries(morantail_core PRIVATE ${ARGN})
endfunction()

morantail_part(commands cold
               "yaml|config|format|run|cli|families/(genealogy|(.*/)?(read|model|reach|demes|demes_text|evolution)[.])"
               ${yaml_cpp} ${HDF5_HL_LIBRARIES} HDF5::HDF5 Boost::program_options ${CMAKE_DL_LIBS})
morantail_part(kernels hot families Eigen3::Eigen)
morantail_part(chain hot "base|random|process|analysis/blocks|measure|moves|tuning/scout[.]|tempering/replica")
morantail_part(ranks cold parallel MPI::MPI_CXX) # tools/simulator has its own
morantail_part(sampler cold . Eigen3::Eigen)

file(CONFIGURE OUTPUT generated/version.inc CONTENT [["@PROJECT_VERSION@"]] @ONLY)

# The rules for a checkpoint of format 2 stand in the Python package, which applies them too.
set(rules_file "${PROJECT_SOURCE_DIR}/tools/morantail/format_2.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${rules_file}")
file(READ "${rules_file}" rules)
file(CONFIGURE OUTPUT generated/format_2.txt.inc CONTENT [[R"(@rules@)"]] @ONLY)

add_executable(morantail_program cli/main.cpp)
target_link_libraries(morantail_program PRIVATE morantail_core)
set_target_properties(morantail_program PROPERTIES OUTPUT_NAME morantail
                                                   RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The library for users, and Python's way in. It is shared, so that their builds need none of our dependencies
# but MPI. What they compile from detail/ may change with each minor release.
add_library(morantail SHARED run/library.cpp cli/python_interface.cpp)
add_library(morantail::morantail ALIAS morantail)
target_compile_features(morantail PUBLIC cxx_std_20)
target_include_directories(morantail PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(morantail PUBLIC MPI::MPI_CXX PRIVATE morantail_core)
target_link_options(morantail PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(morantail PROPERTIES VERSION ${PROJECT_VERSION} LIBRARY_OUTPUT_DIRECTORY run
                                           SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
