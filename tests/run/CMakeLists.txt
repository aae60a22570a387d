# Two programs that use the library as a user's would. end_to_end/test_library.py runs them.
add_executable(library_driver library_driver.cpp)
add_library(mpich_stand_in SHARED mpich_stand_in.cpp)
target_link_libraries(library_driver PRIVATE morantail::morantail mpich_stand_in)

add_executable(ruin_example "${PROJECT_SOURCE_DIR}/docs/examples/gamblers_ruin/ruin.cpp")
target_link_libraries(ruin_example PRIVATE morantail::morantail)
