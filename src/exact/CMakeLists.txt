morantail_layer(
  exact
  SOURCES absorption.cpp
          backward.cpp
          coalescent.cpp
          exact.cpp
          family_chain.cpp
          forward.cpp
          law.cpp
          lineage_chain.cpp
          lineages.cpp
          makeups.cpp
  USES models)
