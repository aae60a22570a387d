# Each folder is one layer and one static library. docs/architecture.md has the rules.
function(morantail_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 LAYER "" "" "SOURCES;USES;PRIVATE")
  add_library(morantail_${name} STATIC ${LAYER_SOURCES})
  target_include_directories(morantail_${name} PUBLIC "${PROJECT_SOURCE_DIR}/include"
                                                      "${PROJECT_SOURCE_DIR}/src")
  list(TRANSFORM LAYER_USES PREPEND morantail_)
  target_link_libraries(morantail_${name} PUBLIC ${LAYER_USES} fmt::fmt PRIVATE ${LAYER_PRIVATE})
  # tools/simulator replaces single objects of the parallel layer.
  if(MORANTAIL_UNITY AND NOT name STREQUAL parallel)
    set_target_properties(morantail_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

foreach(layer base random process analysis parallel measure moves tuning tempering yaml families config format run cli)
  add_subdirectory(${layer})
endforeach()
