# The program as SimGrid loads it, for tools/simulate-ranks. Only the layer that calls MPI is compiled again.
find_path(SMPI_INCLUDE_DIR smpi.h PATH_SUFFIXES smpi)
find_library(SIMGRID_LIBRARY simgrid)
if(NOT SMPI_INCLUDE_DIR OR NOT SIMGRID_LIBRARY)
  return()
endif()

set(src "${PROJECT_SOURCE_DIR}/src")
file(GLOB parallel "${src}/parallel/*.cpp")
add_library(morantail_simulated MODULE EXCLUDE_FROM_ALL shim.cpp "${src}/cli/main.cpp" ${parallel})
# Joined with SimGrid's headers, its Model would make clang-tidy doubt theirs.
set_source_files_properties("${src}/cli/main.cpp" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(morantail_simulated SYSTEM PRIVATE "${SMPI_INCLUDE_DIR}" "${SMPI_INCLUDE_DIR}/..")
target_compile_definitions(morantail_simulated PRIVATE SMPI_NO_OVERRIDE_MALLOC)
# SimGrid comes first, so the real MPI is left with nothing to supply.
target_link_libraries(morantail_simulated PRIVATE "${SIMGRID_LIBRARY}" morantail_core)
target_link_options(morantail_simulated PRIVATE LINKER:--as-needed,-Bsymbolic)
foreach(function MPI_Testall MPI_Finalize clock _ZNSt6chrono3_V212steady_clock3nowEv)
  target_link_options(morantail_simulated PRIVATE LINKER:--wrap=${function})
endforeach()
set_target_properties(morantail_simulated PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
