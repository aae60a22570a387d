cmake_minimum_required(VERSION 3.21)
project(tandem_queue LANGUAGES CXX)

find_package(morantail 1 REQUIRED)
add_executable(queue queue.cpp)
target_link_libraries(queue PRIVATE morantail::morantail)
