morantail_layer(
  models
  SOURCES backward.cpp
          coalescent.cpp
          coalescent_kernel.cpp
          deme.cpp
          demography.cpp
          evolution.cpp
          family_kernel.cpp
          genealogy.cpp
          individual_kernel.cpp
          kernels.cpp
          mergers.cpp
          offspring.cpp
          schedule.cpp
          seating.cpp
          skipping_kernel.cpp
          spelling.cpp support.cpp
          timeline.cpp
  USES process)
target_link_libraries(morantail_models PUBLIC Boost::boost)
