morantail_layer(random SOURCES alias_table.cpp distributions.cpp streams.cpp USES base)
