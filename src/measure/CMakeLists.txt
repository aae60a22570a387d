morantail_layer(measure SOURCES batch.cpp cell_table.cpp counter.cpp direct.cpp tally.cpp USES analysis parallel)
