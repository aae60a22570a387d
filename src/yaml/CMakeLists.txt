morantail_layer(
  yaml
  SOURCES encoding.cpp field.cpp place.cpp scalars.cpp screen.cpp text.cpp tree.cpp
  USES base
  PRIVATE Boost::boost $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>) # named so from 0.8 on
