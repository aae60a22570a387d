morantail_layer(parallel SOURCES crew.cpp launch.cpp team.cpp USES analysis PRIVATE MPI::MPI_CXX)
