# Dimension scales are in the high-level library.
find_package(HDF5 1.10 REQUIRED COMPONENTS C HL)

morantail_layer(
  format
  SOURCES additions.cpp disk.cpp global_heap.cpp hdf5_copy.cpp
          hdf5_dataset.cpp hdf5_file.cpp hdf5_group.cpp layout.cpp output_claim.cpp
          read_result_file.cpp report.cpp v1/checkpoint.cpp v2/checkpoint.cpp write_result_file.cpp
  USES process
  PRIVATE ${HDF5_HL_LIBRARIES} HDF5::HDF5 Boost::headers)

# The rules for a checkpoint of format 2 stand in the Python package, which applies them too.
set(rules_file "${PROJECT_SOURCE_DIR}/tools/morantail/format_2.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${rules_file}")
file(READ "${rules_file}" rules)
file(CONFIGURE OUTPUT format_2.txt.inc CONTENT [[R"(@rules@)"]] @ONLY)
target_include_directories(morantail_format PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
