morantail_layer(base SOURCES archive.cpp decimal.cpp version.cpp)
target_compile_definitions(morantail_base PRIVATE MORANTAIL_VERSION="${PROJECT_VERSION}")
