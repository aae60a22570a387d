# Built with the tests so that it keeps compiling, but never run by CTest: no test depends on speed.
find_package(benchmark REQUIRED)
add_executable(benchmarks benchmarks.cpp)
target_link_libraries(benchmarks PRIVATE morantail_chain benchmark::benchmark_main)
