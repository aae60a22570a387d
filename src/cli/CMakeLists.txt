morantail_layer(
  cli
  SOURCES arguments.cpp
          check.cpp
          comparison.cpp
          console.cpp
          help.cpp
          inputs.cpp
          merge.cpp
          numbers.cpp
          outputs.cpp
          probabilities.cpp
          program.cpp
          progress.cpp
          replay.cpp
          run.cpp
          show.cpp
          status.cpp
          summary.cpp
          table.cpp
          trace.cpp
          verdict.cpp
  USES base random parallel config format run
  PRIVATE Boost::program_options)

add_executable(morantail_program main.cpp)
target_link_libraries(morantail_program PRIVATE morantail_cli)
set_target_properties(morantail_program PROPERTIES OUTPUT_NAME morantail RUNTIME_OUTPUT_DIRECTORY
                                                                         "${PROJECT_BINARY_DIR}")

# Python's way in is a part of the shared library.
target_sources(morantail PRIVATE python_interface.cpp)
target_link_libraries(morantail PRIVATE morantail_cli)
