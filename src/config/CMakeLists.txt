morantail_layer(
  config
  SOURCES configuration.cpp emit.cpp files.cpp keys.cpp override.cpp read_settings.cpp read_tempering.cpp resume.cpp
          scan.cpp
  USES families)
