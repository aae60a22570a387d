morantail_layer(random SOURCES alias_table.cpp distributions.cpp inverse_table.cpp quantiles.cpp streams.cpp USES base)
target_link_libraries(morantail_random PRIVATE Boost::boost)
