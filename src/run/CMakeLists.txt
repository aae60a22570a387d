morantail_layer(
  run
  SOURCES checkpoint.cpp conductor.cpp exact_report.cpp footprint.cpp merge.cpp replay.cpp run_job.cpp samplers.cpp
          session.cpp signals.cpp
  USES tempering config format
  PRIVATE ${CMAKE_DL_LIBS})

# The library for users. It is shared, so that their builds need none of our dependencies but MPI.
add_library(morantail SHARED library.cpp)
add_library(morantail::morantail ALIAS morantail)
target_compile_features(morantail PUBLIC cxx_std_20)
target_include_directories(morantail PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(morantail PUBLIC MPI::MPI_CXX PRIVATE morantail_run)
target_link_options(morantail PRIVATE "$<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>")
# What users compile from detail/ may change with each minor release.
set_target_properties(morantail PROPERTIES VERSION ${PROJECT_VERSION}
                                           SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
