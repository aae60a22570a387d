morantail_layer(
  models
  SOURCES coalescent.cpp deme.cpp demography.cpp evolution.cpp family_kernel.cpp individual_kernel.cpp offspring.cpp schedule.cpp
          support.cpp
  USES random)
target_link_libraries(morantail_models PUBLIC Boost::boost)
