morantail_layer(
  analysis
  SOURCES analyse.cpp blocks.cpp evidence.cpp jackknife.cpp mixing.cpp pool.cpp reconstruction.cpp tail_fit.cpp
          wham.cpp
  USES models
  PRIVATE Eigen3::Eigen)
