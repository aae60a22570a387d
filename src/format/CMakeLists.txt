# Dimension scales are in the high-level library.
find_package(HDF5 1.10 REQUIRED COMPONENTS C HL)

morantail_layer(
  format
  SOURCES additions.cpp disk.cpp global_heap.cpp hdf5_copy.cpp
          hdf5_dataset.cpp hdf5_file.cpp hdf5_group.cpp layout.cpp output_claim.cpp
          read_result_file.cpp report.cpp v1/checkpoint.cpp write_result_file.cpp
  USES process
  PRIVATE ${HDF5_HL_LIBRARIES} HDF5::HDF5 Boost::headers)
