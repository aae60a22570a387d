morantail_layer(
  analysis
  SOURCES agreement.cpp analyse.cpp block_arrays.cpp blocks.cpp evidence.cpp jackknife.cpp mixing.cpp pool.cpp reconstruction.cpp tail_fit.cpp weigh.cpp
          wham.cpp
  USES process
  PRIVATE Eigen3::Eigen)
