# Built with the tests so that it keeps compiling, but never run by CTest: no test depends on speed.
find_package(benchmark REQUIRED)
add_executable(benchmarks benchmarks.cpp)
target_link_libraries(benchmarks PRIVATE morantail_core benchmark::benchmark_main)

# What tools/validate and tools/bench run, besides the program.
add_executable(known_answers known_answers.cpp)
target_link_libraries(known_answers PRIVATE morantail::morantail)
add_executable(problems problems.cpp)
target_link_libraries(problems PRIVATE morantail::morantail)
add_executable(misguided misguided.cpp "${PROJECT_SOURCE_DIR}/src/run/library.cpp")
target_link_libraries(misguided PRIVATE morantail_core)

# The manual's examples of a score and a function. end_to_end/test_known_answers.py runs them.
add_executable(queue_example "${PROJECT_SOURCE_DIR}/docs/examples/tandem_queue/queue.cpp")
target_link_libraries(queue_example PRIVATE morantail::morantail)

add_executable(subsequence_example "${PROJECT_SOURCE_DIR}/docs/examples/increasing_subsequence/subsequence.cpp")
target_link_libraries(subsequence_example PRIVATE morantail::morantail)
