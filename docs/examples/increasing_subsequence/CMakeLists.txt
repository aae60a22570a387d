cmake_minimum_required(VERSION 3.21)
project(increasing_subsequence LANGUAGES CXX)

find_package(morantail 1 REQUIRED)
add_executable(subsequence subsequence.cpp)
target_link_libraries(subsequence PRIVATE morantail::morantail)
