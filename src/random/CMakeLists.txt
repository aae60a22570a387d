morantail_layer(random SOURCES alias_table.cpp distributions.cpp quantiles.cpp streams.cpp USES base)
target_link_libraries(morantail_random PRIVATE Boost::boost)
