cmake_minimum_required(VERSION 3.21)
project(gamblers_ruin LANGUAGES CXX)

find_package(morantail 1 REQUIRED)
add_executable(ruin ruin.cpp)
target_link_libraries(ruin PRIVATE morantail::morantail)
