morantail_layer(
  config
  SOURCES configuration.cpp
          demes.cpp
          demes_text.cpp
          demes_values.cpp
          emit.cpp
          encoding.cpp
          field.cpp
          files.cpp
          keys.cpp
          override.cpp
          place.cpp
          reach.cpp
          read_coalescent.cpp
          read_model.cpp
          read_settings.cpp
          read_tempering.cpp
          resume.cpp
          scalars.cpp
          scan.cpp
          screen.cpp
          tree.cpp
          yaml_text.cpp
  USES base random models exact
  PRIVATE $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>) # named so from 0.8 on
