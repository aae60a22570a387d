# A family is a folder, and needs no line here.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
morantail_layer(families SOURCES ${sources} USES process yaml)
target_link_libraries(morantail_families PUBLIC Boost::boost)
